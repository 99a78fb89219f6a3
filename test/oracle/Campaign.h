// Runs a comparison on many seeded programs, and shrinks those that fail it.
#ifndef UNFENCE_TEST_ORACLE_CAMPAIGN_H
#define UNFENCE_TEST_ORACLE_CAMPAIGN_H

#include "test/oracle/Generator.h"

#include <functional>
#include <map>

namespace unfence::oracle {

struct Comparison {
  /// Empty if the checker and the oracle agree.
  std::string Disagreement;
  bool TooLarge = false;
  /// What was compared, to be summed up.
  std::map<std::string, uint64_t> Counts;
};

using Make = std::function<Litmus(Random &)>;
using Compare = std::function<Comparison(const Litmus &, Random &)>;

/// Compares `Quick` programs that are not too large, and fails the running test on a disagreement.
/// docs/testing.md lists the environment variables that change the run.
void runCampaign(unsigned Quick, const Make &Generate, const Compare &Check);

} // namespace unfence::oracle

#endif
