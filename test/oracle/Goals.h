// Holds `check`, `relax` and `repair` to what an oracle says of each assignment.
#ifndef UNFENCE_TEST_ORACLE_GOALS_H
#define UNFENCE_TEST_ORACLE_GOALS_H

#include "checker/verify/Harness.h"
#include "test/oracle/Campaign.h"

namespace unfence::oracle {

/// The verdict of `check` must be the oracle's, and its counterexample must replay. The orders of
/// `relax` and `repair` must pass, and fail if one that was chosen is any weaker; with load
/// buffering `relax` keeps more than that, since it adds no race.
Comparison compareGoals(Harness &Code, const std::vector<Site> &Sites, const Settings &Options,
                        const std::function<bool(const Assignment &)> &Passes);

} // namespace unfence::oracle

#endif
