// Tests one assignment of orders on a library check with long runs and windows.
#ifndef UNFENCE_CHECKER_LONGRUNS_CAMPAIGN_H
#define UNFENCE_CHECKER_LONGRUNS_CAMPAIGN_H

#include "checker/longruns/ClientLimits.h"
#include "checker/longruns/RandomClient.h"

namespace unfence {

struct LongRound : Round {
  /// These count only if it passed.
  LongRunEvidence Evidence;
  /// What the runs did not reach, and the orders that must stay for its sake.
  std::vector<UncheckedCode> Unreached;
};

/// What the campaigns of one check learn for those that follow.
struct CampaignMemory {
  ClientLimits Limit;
  /// The sites that the shortest clients reach. Set by the caller.
  Bits Ordinary;
  struct Refuter {
    RunPlan Plan;
    bool Pauses = false;
  };
  /// The run that refuted the last assignment. It is likely to refute the next, so it goes first.
  std::optional<Refuter> Last;
  /// How the code fails as written if a client under `ClientLimits::MaxLevel` makes stale reads.
  std::string StaleFailure;
};

/// `Explored` is what exhaustive exploration has covered. The result depends on nothing but the
/// arguments and the program.
[[nodiscard]] LongRound runCampaign(Verifier &Runner, const Assignment &Orders,
                                    const Coverage &Explored, CampaignMemory &Memory);

} // namespace unfence

#endif
