// Finds where C++, Arm and POWER could let a read see a write that RC11 places after it.
#ifndef UNFENCE_CHECKER_LOADBUFFERING_H
#define UNFENCE_CHECKER_LOADBUFFERING_H

#include "checker/Graph.h"

#include <cstdint>
#include <vector>

namespace unfence {

/// A read and a write of one location, joined by program order and reads-from but by no path that
/// keeps its order: reads-from, after an acquire, before a release, same location, across a fence.
struct HazardPair {
  EventId Read, Write;
  friend bool operator==(const HazardPair &, const HazardPair &) = default;
};

/// Holds only scratch space.
class HazardFinder {
public:
  /// The hazards that the graph's shape has under these orders. Valid until the next call.
  const std::vector<HazardPair> &find(const Graph &G, const Assignment &Orders);

private:
  /// Sets of reads, `Words` words each.
  uint64_t *setAt(size_t Index) { return &Sets[Index * Words]; }
  void merge(uint64_t *Into, const uint64_t *From) const {
    for (size_t I = 0; I < Words; ++I) Into[I] |= From[I];
  }

  std::vector<uint64_t> Sets;
  size_t Words = 0;
  std::vector<EventId> Reads;
  std::vector<HazardPair> Found;
};

} // namespace unfence

#endif
