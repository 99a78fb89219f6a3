// Finds the moments at which a long run first takes a branch, first joins two sites by reads-from,
// or first has a site change its atomic in some way.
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
  /// `IsSerial` says that the runs make one call at a time.
  explicit Novelty(bool IsSerial) : IsSerial(IsSerial) {}

  /// What the run did that no earlier one did, in order, with one entry for each call.
  std::vector<Discovery> add(const LongRun &Run);

private:
  /// The steps that are the first of their site to keep, raise or lower the value of an atomic. A
  /// carry or a wrap-around needs no branch, and shows only like this.
  std::vector<uint32_t> firstChanges(const Timeline &Run);

  bool IsSerial;
  Bits Edges;
  /// By the site of the read and then of the write, where 0 is the initial value.
  std::vector<Bits> Pairs;
  /// Three for each site.
  Bits Changes;
};

/// Adds the sites that the run exercised and shared.
void addSitesTo(Coverage &Total, const Timeline &Run);

} // namespace unfence

#endif
