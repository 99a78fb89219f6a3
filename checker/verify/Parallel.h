// Shares one exploration among several processes.
#ifndef UNFENCE_CHECKER_VERIFY_PARALLEL_H
#define UNFENCE_CHECKER_VERIFY_PARALLEL_H

#include "checker/verify/Sharing.h"
#include "checker/verify/Tally.h"

namespace unfence {

/// Explores the client that `Code` has selected. This is only a faster way to pass: on anything
/// else it returns nothing, and the caller finds out what in one process, so that no result depends
/// on the number of workers. `Poll` is as in `WorkerPool::run`.
[[nodiscard]] std::optional<Tally> exploreInParallel(Sharing &Copies, Program &Code, Judge &Judging,
                                                     const Assignment &Orders,
                                                     const Settings &Options, bool UseSymmetry,
                                                     int64_t Allowance,
                                                     const std::function<bool(uint64_t)> &Poll);

} // namespace unfence

#endif
