// Repeats an execution of a collection, and goes on to remove the items that it should have left.
#ifndef UNFENCE_CHECKER_VERIFY_DRAIN_H
#define UNFENCE_CHECKER_VERIFY_DRAIN_H

#include "checker/verify/CheckContext.h"
#include "checker/verify/Harness.h"

#include <functional>

namespace unfence {

struct Drained {
  enum class Status : uint8_t {
    Emptied,
    Lost,
    /// A remove waited or went wrong, or there was no room for enough of them.
    Undecided,
  };
  Status Outcome = Status::Undecided;
  /// The removes that failed in a row at the end.
  unsigned NumFailures = 0;
  /// The effort.
  size_t NumEvents = 0;
};

/// `Script` is a complete execution. The removes run one at a time, in turn on each thread that may
/// call them, and read the latest writes. `Poll` returns whether to go on.
[[nodiscard]] Drained drain(Harness &Code, unsigned Check, const CheckContext &Context,
                            const ReplayScript &Script, int64_t NumItems,
                            const std::function<bool()> &Poll);

} // namespace unfence

#endif
