// Shares one exploration among several processes.
#ifndef UNFENCE_CHECKER_PARALLEL_H
#define UNFENCE_CHECKER_PARALLEL_H

#include "checker/Harness.h"
#include "checker/Judge.h"
#include "checker/Walk.h"

namespace unfence {

/// What explorations that found nothing wrong add up to.
struct Tally {
  uint64_t Executions = 0, Blocked = 0;
  std::vector<bool> Exercised, ExercisedPoints;
  std::vector<Hazard> Hazards;
  bool LimitedSpurious = false;

  void count(Ending How) { ++(How == Ending::Complete ? Executions : Blocked); }
  /// Takes all but the counts from a finished exploration.
  void add(const Explorer &Search, const Judge &Judging);
  void add(const Tally &Other);
};

/// Explores the client that `Code` has selected. This is only a faster way to pass: on anything
/// else it returns nothing, and the caller finds out what in one process, so that no result depends
/// on the number of workers. `Poll` is as in `Crew::run`.
[[nodiscard]] std::optional<Tally> exploreInParallel(Crew &Workers, Harness &Code, Judge &Judging,
                                                     const Assignment &Orders,
                                                     const Settings &Options, bool UseSymmetry,
                                                     const std::function<bool(uint64_t)> &Poll);

} // namespace unfence

#endif
