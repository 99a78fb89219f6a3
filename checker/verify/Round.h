// The result of exploring every client with one number of calls.
#ifndef UNFENCE_CHECKER_VERIFY_ROUND_H
#define UNFENCE_CHECKER_VERIFY_ROUND_H

#include "checker/verify/Counterexample.h"
#include "checker/verify/Observations.h"
#include "checker/verify/Tally.h"

#include <optional>
#include <string>

namespace unfence {

/// What the explorations for one number of calls found.
struct Round : Tally {
  enum class Status : uint8_t {
    Passed,
    Refuted,
    OverBudget,
    Stopped,
    /// The check needs more clients than were thought, at every number of calls.
    Invalidated,
  };
  Status Outcome = Status::Passed;
  std::shared_ptr<Counterexample> Failure;
  Observations Seen;
  /// Why it was stopped.
  std::string Reason;
};

} // namespace unfence

#endif
