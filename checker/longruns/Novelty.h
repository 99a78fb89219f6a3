// Finds the moments at which a long run first takes a branch, or first joins two sites by
// reads-from.
#ifndef UNFENCE_CHECKER_LONGRUNS_NOVELTY_H
#define UNFENCE_CHECKER_LONGRUNS_NOVELTY_H

#include "checker/longruns/Windows.h"

namespace unfence {

struct Discovery {
  RareMoment Moment;
  std::vector<uint32_t> Edges;
  /// A write's site, unless the initial value was read, and the read's.
  std::vector<SiteId> Sites;
  PointId Point{};
};

class Novelty {
public:
  /// What the run did that no earlier one did, in order, with one entry for each call.
  std::vector<Discovery> add(const LongRun &Run);

private:
  Bits Edges;
  /// By the site of the read and then of the write, where 0 is the initial value.
  std::vector<Bits> Pairs;
};

/// Adds the sites that the run exercised and shared.
void addSitesTo(Coverage &Total, const Timeline &Run);

} // namespace unfence

#endif
