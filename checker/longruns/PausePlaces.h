// The places between two steps of a call, and where in the sampled runs a call first came to each.
#ifndef UNFENCE_CHECKER_LONGRUNS_PAUSEPLACES_H
#define UNFENCE_CHECKER_LONGRUNS_PAUSEPLACES_H

#include "checker/longruns/RandomClient.h"

#include <map>

namespace unfence {

struct PausePlace {
  /// The instructions of the step before and of the step after.
  PointId Before{}, After{};
  /// Ops that share code leave different ones to the other threads.
  unsigned Op = 0;
  friend auto operator<=>(const PausePlace &, const PausePlace &) = default;
};

/// After so many steps of the run that the plan gives, the thread is at the place.
struct Sighting {
  PausePlace Place;
  RunPlan Plan;
  uint32_t NumSteps = 0;
  ThreadId Thread{};
  /// As in `Timeline`.
  size_t NumReusedSizes = 0;
  /// After so many steps its call is about to begin.
  uint32_t CallBegins = 0;
};

/// Adds the places of a finished run that are not yet known.
void addSightings(std::map<PausePlace, Sighting> &Known, const Timeline &Run, const RunPlan &Plan);

} // namespace unfence

#endif
