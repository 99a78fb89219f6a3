// Counts and coverage, summed over explorations.
#ifndef UNFENCE_CHECKER_VERIFY_TALLY_H
#define UNFENCE_CHECKER_VERIFY_TALLY_H

#include "checker/verify/Judge.h"

namespace unfence {

/// What explorations that found nothing wrong add up to.
struct Tally {
  uint64_t Executions = 0, Blocked = 0;
  /// Executions in trials of load-buffering races. The number depends on how work is shared.
  uint64_t Speculative = 0;
  Coverage Ran;
  std::vector<Hazard> Hazards;
  bool LimitedSpurious = false;

  void count(Ending How) { ++(How == Ending::Complete ? Executions : Blocked); }
  /// What a budget counts.
  [[nodiscard]] uint64_t effort() const { return Executions + Blocked; }
  /// Fills in the message.
  void note(const Hazard &Race);
  /// Takes all but the counts from a finished exploration.
  void add(const Explorer &Search);
  void add(const Tally &Other);
};

} // namespace unfence

#endif
