// A program together with its checks, as the verifier drives it.
#ifndef UNFENCE_CHECKER_VERIFY_HARNESS_H
#define UNFENCE_CHECKER_VERIFY_HARNESS_H

#include "checker/graph/Program.h"
#include "checker/refinement/Library.h"
#include "checker/verify/Sharing.h"
#include "checker/verify/ShortCuts.h"
#include "checker/verify/Stepper.h"

#include <string>
#include <vector>

namespace unfence {

/// What running a check has shown so far. Each flag is set along with a `Fault::Kind::Restart`.
struct Traits {
  /// Calls use thread-local state or their thread's id, so it matters which share a thread.
  bool ThreadsHaveIdentity = false;
  /// Threads tell themselves apart, so no two are symmetric.
  bool ThreadsDiffer = false;
};

class Harness : public Program {
public:
  /// The library checks. With none, the program is closed and is its own check 0.
  [[nodiscard]] virtual std::vector<std::string> libraryChecks() const { return {}; }

  /// Prepares for a new exploration, with a new graph. `Calls` outlives it.
  virtual void select(unsigned Check, const Client &Calls, bool UseSymmetry) = 0;

  // These concern the selected check.

  /// Once an execution has got as far as starting the client.
  [[nodiscard]] virtual LibraryInfo library() const { return {}; }
  [[nodiscard]] virtual Traits traits() const { return {}; }
  [[nodiscard]] virtual std::vector<std::string> assumptions() const { return {}; }
  /// The labels that `Observe` actions have used so far.
  [[nodiscard]] virtual std::span<const std::string> labels() const { return {}; }
  /// The memory in use, or once in use, in the graph being explored.
  [[nodiscard]] virtual std::vector<MemoryObject> objects(const Graph &) { return {}; }

  /// Null if the program takes no short cut.
  [[nodiscard]] virtual ShortCuts *shortCuts() { return nullptr; }
  /// Null if the program cannot make long runs.
  [[nodiscard]] virtual Stepper *stepper() { return nullptr; }
  /// Null if there is no one to share an exploration with.
  [[nodiscard]] virtual Sharing *sharing() { return nullptr; }
};

} // namespace unfence

#endif
