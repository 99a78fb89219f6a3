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
  [[nodiscard]] Round repeat(ReplayScript Saved) { return repeat(Context, std::move(Saved)); }

  // These are for long runs and windows. `From` is `context()`, or that of a window at which the
  // program has settled.

  [[nodiscard]] Round repeat(const CheckContext &From, ReplayScript Saved);
  /// Adds to `Result`, and returns whether it still says `Passed`.
  bool exploreClient(const CheckContext &From, const Assignment &Orders, const Client &Calls,
                     uint64_t Budget, Round &Result);
  /// Every client with this many calls, without its arguments. Stops once `Visit` returns false.
  bool forEachShape(unsigned NumCalls, const std::function<bool(const Client &)> &Visit) const;
  /// Whether it matters which calls share a thread.
  [[nodiscard]] bool sharesThreads() const {
    return Known.ThreadsHaveIdentity || Context.Specification->looksAtThreads();
  }
  /// Returns whether the round still says `Passed`.
  bool poll(Round &Result);
  void assume(const std::string &Assumption);
  /// Takes in what running the check has shown, which may call for more clients.
  void noteTraits(Round &Result);

  [[nodiscard]] Harness &code() const { return Code; }
  [[nodiscard]] unsigned check() const { return Check; }
  [[nodiscard]] const CheckContext &context() const { return Context; }
  [[nodiscard]] const Settings &options() const { return Options; }

  [[nodiscard]] const std::string &name() const { return Context.Name; }
  [[nodiscard]] std::string spec() const {
    return Context.Specification ? Context.Specification->describe() : "";
  }
  [[nodiscard]] const std::vector<std::string> &assumptions() const { return Assumptions; }

private:
  bool forEachShape(const Mix &Calls, const std::function<bool(const Client &)> &Visit) const;
  enum class Attempt : uint8_t { Done, Again, TooLong };
  Attempt exploreAlone(const CheckContext &From, const Assignment &Orders, const Client &Calls,
                       Judge &Judging, uint64_t Budget, uint64_t MostAlone, Round &Result);
  bool exploreShared(const Assignment &Orders, Judge &Judging, Round &Result);
  [[nodiscard]] bool usesSymmetry() const {
    return Options.Symmetry && Context.Specification && !SymmetryUnsound && !Known.ThreadsDiffer;
  }
  std::vector<Returned> runSequentially(const Client &Calls);
  std::optional<UsageError> bindRequestedMix();

  Harness &Code;
  unsigned Check;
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
