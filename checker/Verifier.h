// Explores one check under one assignment, a number of calls at a time.
#ifndef UNFENCE_CHECKER_VERIFIER_H
#define UNFENCE_CHECKER_VERIFIER_H

#include "checker/Counterexample.h"
#include "checker/Harness.h"

#include <optional>
#include <string>
#include <vector>

namespace unfence {

/// What the explorations for one number of calls found.
struct Round {
  enum class Status : uint8_t {
    Passed,
    Refuted,
    OverBudget,
    Stopped,
    /// The check needs more clients than were thought, at every number of calls.
    Invalidated,
  };
  Status Outcome = Status::Passed;
  uint64_t Executions = 0, Blocked = 0;
  std::vector<bool> Exercised;
  std::vector<Hazard> Hazards;
  std::optional<Counterexample> Failure;
  /// Why it was stopped.
  std::string Reason;
};

class Verifier {
public:
  /// The references must outlive this. `Status` is shared by the verifiers of one command.
  Verifier(Harness &Code, unsigned Check, std::string Name, const Assignment &Written,
           const Settings &Options, Progress &Status);

  /// Runs a library's set-up, to learn its ops and spec. If that goes wrong, so does any `verify`.
  [[nodiscard]] std::optional<UsageError> prepareLibrary();

  /// For a library, every client with exactly this many calls, or just those of `Settings::Calls`.
  /// Gives up beyond `Budget` executions.
  [[nodiscard]] Round verify(const Assignment &Orders, unsigned NumCalls, uint64_t Budget);

  [[nodiscard]] const std::string &name() const { return Name; }
  [[nodiscard]] std::string spec() const {
    return Against.Promise ? Against.Promise->describe() : "";
  }
  [[nodiscard]] const std::vector<std::string> &assumptions() const { return Assumptions; }

private:
  bool exploreClient(const Assignment &Orders, const Client &Calls, uint64_t Budget, Round &Result);
  std::vector<Returned> runSequentially(const Client &Calls);
  std::optional<UsageError> bindRequestedMix();
  void assume(const std::string &Assumption);
  bool keepGoing(std::string &Reason);

  Harness &Code;
  unsigned Check;
  std::string Name;
  const Settings &Options;
  Progress &Status;
  Subject Against;
  LibraryInfo Library;
  std::optional<Mix> Requested;
  Traits Known;
  /// The set-up failed or was interrupted, so there is no spec.
  bool SetupFailed = false;
  bool SymmetryUnsound = false;
  std::vector<std::string> Assumptions;
};

} // namespace unfence

#endif
