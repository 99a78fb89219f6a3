// Finds where C++, Arm and POWER could let a read see a write that RC11 places after it.
#ifndef UNFENCE_CHECKER_MODELS_LOADBUFFERING_H
#define UNFENCE_CHECKER_MODELS_LOADBUFFERING_H

#include "checker/graph/Graph.h"

#include <cstdint>
#include <vector>

namespace unfence {

/// A read and a write of one location, joined by program order and reads-from but by no path that
/// keeps its order: reads-from, after an acquire, before a release, same location, across a fence.
/// A read of its own thread's store keeps no order with it, since the value may be forwarded.
struct HazardPair {
  EventId Read, Write;
  friend bool operator==(const HazardPair &, const HazardPair &) = default;
};

/// Remembers its work on the events that the next graph shares with the last.
class HazardFinder {
public:
  /// The hazards that the graph's shape has under these orders. Valid until the next call.
  const std::vector<HazardPair> &find(const Graph &G, const Assignment &Orders);

private:
  /// 64 bits of each of an event's sets of reads. A read's bit is its place in `Reads`.
  struct Sets {
    /// Those before it in program order and reads-from, and those that it is kept after.
    uint64_t Follows, Kept;
    /// What it or any earlier event of its thread is kept after, and what all later ones will be.
    uint64_t ThreadSoFar, ThreadAcquired;
  };

  void add(const Graph &G, EventId Id);
  Sets *setsOf(EventId Id) { return &Table[indexOf(Id) * Words]; }

  Assignment Orders;
  /// Of the events in the graph's pool, as far as they have been seen.
  std::vector<uint64_t> Serials;
  std::vector<Sets> Table;
  size_t Words = 1;
  std::vector<EventId> Reads;
  /// In the whole pool, and among the live events.
  std::vector<HazardPair> All, Live;
};

} // namespace unfence

#endif
