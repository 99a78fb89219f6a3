// Notes which sites an exploration runs beside another thread, and on atomics that threads share.
#ifndef UNFENCE_CHECKER_EXPLORE_SITECOVERAGE_H
#define UNFENCE_CHECKER_EXPLORE_SITECOVERAGE_H

#include "checker/base/Coverage.h"
#include "checker/graph/Graph.h"

namespace unfence {

class SiteCoverage {
public:
  /// `MainOnlyPrepares` is as in `Program`.
  explicit SiteCoverage(bool MainOnlyPrepares) : MainOnlyPrepares(MainOnlyPrepares) {}

  /// For an event that has just been added.
  void note(const Graph &G, const Event &E);
  [[nodiscard]] const Coverage &coverage() const { return Ran; }

private:
  void noteConcurrency(const Graph &G, const Event &E);
  void noteSharing(const Graph &G, const Event &Access);

  bool MainOnlyPrepares;
  Coverage Ran;
  /// For each location, the sites that have accessed it and are not known to be shared.
  std::vector<std::vector<SiteId>> Unshared;
};

} // namespace unfence

#endif
