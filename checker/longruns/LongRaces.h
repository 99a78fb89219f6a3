// Finds the load-buffering races of a long run.
#ifndef UNFENCE_CHECKER_LONGRUNS_LONGRACES_H
#define UNFENCE_CHECKER_LONGRUNS_LONGRACES_H

#include "checker/longruns/Timeline.h"

namespace unfence {

/// As `LoadBufferingRace`, with the numbers of steps.
struct LongRace {
  uint32_t Read = 0, Write = 0;
  bool IsNew = false;
};

/// The first race between each two points, up to one that is new. It misses no write that
/// `LoadBufferingFinder` would name, and may name more: a clock stands for all earlier reads of a
/// thread too.
[[nodiscard]] std::vector<LongRace> findRaces(const Timeline &Run, const Assignment &Orders,
                                              const Assignment &Written);

} // namespace unfence

#endif
