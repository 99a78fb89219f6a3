// The places between two steps of a call, and where in the sampled runs a call first came to each.
#ifndef UNFENCE_CHECKER_LONGRUNS_PAUSEPLACES_H
#define UNFENCE_CHECKER_LONGRUNS_PAUSEPLACES_H

#include "checker/longruns/RandomClient.h"

#include <map>

namespace unfence {

/// The instructions of the step before and of the step after.
using PausePlace = std::pair<PointId, PointId>;

/// After so many steps of the run that the plan gives, the thread is at the place.
struct Sighting {
  PausePlace Place;
  RunPlan Plan;
  uint32_t NumSteps = 0;
  ThreadId Thread{};
  /// As in `Timeline`.
  size_t NumReusedSizes = 0;
};

/// Adds the places of a finished run that are not yet known.
void addSightings(std::map<PausePlace, Sighting> &Known, const Timeline &Run, const RunPlan &Plan);

} // namespace unfence

#endif
