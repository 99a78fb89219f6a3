// Counts and coverage, summed over explorations.
#ifndef UNFENCE_CHECKER_VERIFY_TALLY_H
#define UNFENCE_CHECKER_VERIFY_TALLY_H

#include "checker/verify/Judge.h"

namespace unfence {

/// What explorations that found nothing wrong add up to.
struct Tally {
  uint64_t Executions = 0, Blocked = 0;
  Coverage Ran;
  std::vector<Hazard> Hazards;
  bool LimitedSpurious = false;

  void count(Ending How) { ++(How == Ending::Complete ? Executions : Blocked); }
  /// Takes all but the counts from a finished exploration.
  void add(const Explorer &Search, const Judge &Judging);
  void add(const Tally &Other);
};

} // namespace unfence

#endif
