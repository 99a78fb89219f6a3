// Explores one check under one assignment, a number of calls at a time.
#ifndef UNFENCE_CHECKER_VERIFY_VERIFIER_H
#define UNFENCE_CHECKER_VERIFY_VERIFIER_H

#include "checker/verify/Round.h"

#include <optional>
#include <string>
#include <vector>

namespace unfence {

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

  /// Whether a client from outside is well formed for this check.
  [[nodiscard]] bool canRun(const Client &Calls) const;
  /// Runs one execution. It passes only if it cannot be repeated or no longer fails, and says why.
  [[nodiscard]] Round repeat(ReplayScript Saved);

  [[nodiscard]] const std::string &name() const { return Name; }
  [[nodiscard]] std::string spec() const {
    return Context.Specification ? Context.Specification->describe() : "";
  }
  [[nodiscard]] const std::vector<std::string> &assumptions() const { return Assumptions; }

private:
  bool exploreClient(const Assignment &Orders, const Client &Calls, uint64_t Budget, Round &Result);
  enum class Attempt : uint8_t { Done, Again, TooLong };
  Attempt exploreAlone(const Assignment &Orders, const Client &Calls, Judge &Judging,
                       uint64_t Budget, uint64_t MostAlone, Round &Result);
  void noteDiscoveries(Explorer::Outcome End, Round &Result);
  bool exploreShared(const Assignment &Orders, Judge &Judging, Round &Result);
  [[nodiscard]] bool usesSymmetry() const {
    return Options.Symmetry && Context.Specification && !SymmetryUnsound && !Known.ThreadsDiffer;
  }
  std::vector<Returned> runSequentially(const Client &Calls);
  std::optional<UsageError> bindRequestedMix();
  void assume(const std::string &Assumption);
  /// Returns whether the round still says `Passed`.
  bool poll(Round &Result);

  Harness &Code;
  unsigned Check;
  std::string Name;
  const Settings &Options;
  Progress &Status;
  CheckContext Context;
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
