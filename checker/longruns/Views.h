// The memory model of a long run: happens-before, and the writes that a read may see.
//
// It takes the steps of a timeline in order, at a cost that does not grow with their number. It
// allows only executions that RC11 allows, and not all of them: a read sees one of the last few
// writes, or one that was the last when a call in progress began, and the order of seq_cst events
// is the order of the steps, except that a load may overtake the weaker reads just before it.
#ifndef UNFENCE_CHECKER_LONGRUNS_VIEWS_H
#define UNFENCE_CHECKER_LONGRUNS_VIEWS_H

#include "checker/graph/ModelRules.h"
#include "checker/longruns/Timeline.h"
#include "checker/verify/Stepper.h"

#include <array>

namespace unfence {

class Views {
public:
  /// How many of the latest writes to each location are remembered.
  static constexpr unsigned Depth = 4;
  /// A staleness beyond that of any remembered write.
  static constexpr uint16_t Oldest = Depth + MaxLongRunThreads;

  Views(Assignment Orders, const ModelRules &Rules, unsigned NumClientThreads);

  /// How many of the latest writes the thread may pass over with a read of this order. Unless it
  /// `Overtakes`, a seq_cst read keeps its place among the steps.
  [[nodiscard]] unsigned maxStaleness(ThreadId T, LocationId L, OrderRef Order,
                                      bool Overtakes = true) const;
  /// The write that so many newer remembered ones follow.
  [[nodiscard]] uint32_t writeAt(LocationId L, unsigned Staleness) const;

  /// Takes the next step of the timeline. Returns false if these orders do not allow it.
  [[nodiscard]] bool add(const Timeline &Run, const Step &Next);
  /// Takes it even if they do not. Only happens-before means anything from then on.
  void force(const Timeline &Run, const Step &Next);

  /// As `Performed::View`, for the thread's latest step.
  [[nodiscard]] const uint32_t *viewOf(ThreadId T) const {
    return Threads[indexOf(T)].Now.Counts.data();
  }
  [[nodiscard]] uint32_t numSteps(ThreadId T) const { return viewOf(T)[indexOf(T)]; }
  [[nodiscard]] const LongHistory &history() const { return Calls; }
  [[nodiscard]] LongHistory &history() { return Calls; }

private:
  using Counters = std::array<uint32_t, MaxLongRunThreads>;
  struct View {
    /// How many steps of each thread it holds.
    Counters Counts{};
    /// How many seq_cst fences there had been at the latest one that it holds.
    uint32_t NumFences = 0;
    /// How many steps, and how many seq_cst fences, there had been just after the latest seq_cst
    /// step or call that it holds.
    uint32_t SeqCstSteps = 0, SeqCstFences = 0;
    void join(const View &Other);
  };
  struct Write {
    /// What an acquire that reads it synchronises with.
    View Released;
    uint32_t Number = NoStep;
    /// A read that passes over it also passes over the forgotten writes just before it, so these
    /// two cover them as well: each thread's first step that wrote or read one, and the first
    /// seq_cst one.
    Counters FirstSeen{};
    uint32_t FirstSeqCst = NoStep;
    [[nodiscard]] bool isSeenIn(const Counters &Counts) const;
  };
  struct ThreadViews {
    /// What happens before it; what an acquire fence would add; its latest release fence.
    View Now, Acquirable, Fenced;
    uint32_t Call = 0;
    /// Whether it has made a weaker read since its latest seq_cst step or call.
    bool HasWeakRead = false;
  };
  struct SeqCstFence {
    uint32_t Number = 0;
    /// All that happens before it or an earlier one.
    Counters Before{};
  };

  std::vector<Write> &writesTo(LocationId L);
  void forgetOldWrites(std::vector<Write> &Writes) const;
  void markSeqCst(ThreadViews &Own) const;
  void addAccess(const Step &Access, ThreadViews &Own);
  void addFence(MemoryOrder Order, ThreadViews &Own);
  void addCall(const Timeline &Run, const Step &Next, ThreadViews &Own);

  Assignment Orders;
  ModelRules Rules;
  uint32_t NumSteps = 0;
  std::array<ThreadViews, MaxLongRunThreads> Threads{};
  /// For each thread, the step at which its call began. 0 if it is in none.
  Counters CallStarts{};
  /// For each location, oldest first. The initial value counts as a write.
  std::vector<std::vector<Write>> Latest;
  /// The first stands for none.
  std::deque<SeqCstFence> Fences{1};
  LongHistory Calls;
};

/// The order that a step has under an assignment and a model.
[[nodiscard]] MemoryOrder orderOf(const Step &Taken, const Assignment &Orders,
                                  const ModelRules &Rules);

} // namespace unfence

#endif
