// A program together with its checks, as the verifier drives it.
#ifndef UNFENCE_CHECKER_HARNESS_H
#define UNFENCE_CHECKER_HARNESS_H

#include "checker/Library.h"
#include "checker/Program.h"
#include "checker/Walk.h"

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

  /// Which short cuts the program has stopped taking. They decide where threads block, so an
  /// execution repeats only under the same strategy.
  [[nodiscard]] virtual std::vector<uint32_t> strategy() const { return {}; }
  virtual void adoptStrategy(const std::vector<uint32_t> &) {}

  // These are for sharing an exploration among copies of this process.

  /// Null if there is no one to share with.
  [[nodiscard]] virtual Crew *crew() { return nullptr; }
  /// Just before the copies are made.
  virtual void beginSharing() {}
  /// Prepares for a new graph of the same exploration.
  virtual void rewind() {}
  /// What a copy has learned across executions.
  [[nodiscard]] virtual std::string exportFacts() const { return {}; }
  /// Returns false if the parts do not add up to a whole exploration.
  [[nodiscard]] virtual bool importFacts(std::string_view) { return true; }
};

} // namespace unfence

#endif
