// Finds where C++, Arm and POWER could let a read see a write that RC11 places after it.
#ifndef UNFENCE_CHECKER_MODELS_LOADBUFFERING_H
#define UNFENCE_CHECKER_MODELS_LOADBUFFERING_H

#include "checker/graph/Graph.h"

#include <cstdint>
#include <vector>

namespace unfence {

/// Program order and reads-from lead from the read to a write of its location, and the read does
/// not happen before that write (Moiseenko, Kokologiannakis and Vafeiadis, OOPSLA 2022).
///
/// The path must leave what the read happens before by way of another location. Coherence forbids
/// a cycle whose edges that do not synchronise are all on one location, so any other has such a
/// path. What an update's own write releases counts only for loads. Another update has to read the
/// write before its own, and if the first saw the later write, that edge would run the other way.
///
/// If the read is an update's, a compare-exchange that fails counts as the write too, provided that
/// it would succeed before the update. No execution without a cycle lets it do so.
struct LoadBufferingRace {
  EventId Read, Write;
  /// As written, the read happens before the write, or some step from a read to a later write of
  /// one thread on the way keeps its order and now does not. An author may rely on a dependency for
  /// the other steps.
  bool IsNew = false;
  friend bool operator==(const LoadBufferingRace &, const LoadBufferingRace &) = default;
};

/// Remembers its work on the events that the next graph shares with the last.
class LoadBufferingFinder {
public:
  /// `Written` must outlive this.
  explicit LoadBufferingFinder(const Assignment &Written) : Written(Written) {}

  /// The races under the graph's orders. Valid until the next call.
  const std::vector<LoadBufferingRace> &find(const Graph &G);

private:
  /// 64 bits of a set of reads. A read's bit is its place in `Reads`.
  using Bits = uint64_t;
  /// Happens-before, under one assignment.
  struct Known {
    /// The reads that happen before an event, and that an acquire fence would add.
    Bits Before, Acquirable;
    /// Those that happen before its thread's latest release fence, and that a write passes on.
    Bits Fenced, Released;
    /// The updates that released in a write's release sequence, which it passes on only to loads.
    Bits Updates;
    void add(const Graph &G, const Event &E, MemoryOrder Order, const Known &Source, Bits Own);
  };
  /// For an event.
  struct Sets {
    Known Now, AsWritten;
    /// The reads that it follows, and those of them that it would race with at their location.
    Bits Follows, Loose;
    /// Those that it follows by way of a step that has lost its order: as far as its thread, and
    /// for whoever reads it.
    Bits Weakened, WeakenedOut;
    /// What came into the thread through reads that are not ordered before its later writes, and
    /// through those of them that are as written.
    Bits Open, Opened;
  };

  void add(const Graph &G, EventId Id);
  void compare(const Graph &G, const Event &E, const Sets &Source, Bits Itself, size_t Word,
               Sets &Own);
  void addFailedSwap(const Graph &G, EventId Id, size_t Word);
  void forgetFrom(size_t First);
  Sets *setsOf(EventId Id) { return &Table[indexOf(Id) * Words]; }
  Bits &readsOf(LocationId L, size_t Word) { return ReadsAt[indexOf(L) * Words + Word]; }

  const Assignment &Written;
  Assignment Orders;
  bool IsAsWritten = false;
  /// Of the events in the graph's pool, as far as they have been seen.
  std::vector<uint64_t> Serials;
  std::vector<Sets> Table;
  size_t Words = 1;
  std::vector<std::pair<EventId, LocationId>> Reads;
  std::vector<Bits> ReadsAt;
  /// In the whole pool, and among the live events.
  std::vector<LoadBufferingRace> All, Live;
};

} // namespace unfence

#endif
