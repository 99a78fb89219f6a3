// Keeps the access log of a long run as small as the memory that the run has touched.
#ifndef UNFENCE_RUNTIME_STATE_FORWARDLOG_H
#define UNFENCE_RUNTIME_STATE_FORWARDLOG_H

#include "runtime/state/AccessLog.h"

#include <vector>

namespace unfence {

/// A long run never undoes a call, so of like accesses by one thread only the latest matters: it
/// has every race of the others that is still to come. Memory is put back from a copy instead.
class ForwardLog {
public:
  struct Original {
    WordId Word;
    uint64_t Bytes;
  };

  explicit ForwardLog(AccessLog &Log) : Log(Log) {}

  /// Before any access to the word is logged.
  void preserve(WordId Word) {
    if (const Cell &Known = Log.cell(Word); (Known.Writes | Known.Reads | Known.Atomics) == 0)
      Touched.push_back({Word, loadWord(Log.Space.addressOf(Word))});
  }
  /// For a thread that holds no place in its log, as between two calls.
  void compact(ThreadId T);
  /// Makes every access so far happen before all that follow.
  void settle();
  /// Puts memory back as it was, and empties the log.
  void restore();

  /// In the order of their first access. A word may repeat.
  [[nodiscard]] const std::vector<Original> &touched() const { return Touched; }

private:
  void dropSuperseded(ThreadId T, Record &Newer, RecordRef CompactEnd);

  AccessLog &Log;
  std::vector<Original> Touched;
  /// For each thread, how many of its records have been through `compact`, and the gaps in them.
  std::array<uint32_t, MaxThreads> NumCompact{};
  std::array<std::vector<RecordRef>, MaxThreads> Gaps;
};

} // namespace unfence

#endif
