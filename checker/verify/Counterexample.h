// An execution that went wrong, kept so that it can be judged again under other orders.
#ifndef UNFENCE_CHECKER_VERIFY_COUNTEREXAMPLE_H
#define UNFENCE_CHECKER_VERIFY_COUNTEREXAMPLE_H

#include "checker/verify/Judge.h"
#include "checker/verify/ReplayScript.h"

#include <optional>
#include <vector>

namespace unfence {

/// The check that a counterexample is against.
struct CheckContext {
  Model MemoryModel = Model::Cxx;
  Assignment Written;
  /// Null for a closed program.
  std::shared_ptr<Spec> Specification;
  std::vector<OpInfo> Ops;
};

class Counterexample {
public:
  /// A thread halted after `Latest`. Keeps only the events that led to it.
  Counterexample(CheckContext Context, Client Calls, const Graph &G, EventId Latest,
                 const Fault &Why, std::vector<MemoryObject> Objects);
  /// The judge rejected the finished execution.
  Counterexample(CheckContext Context, Client Calls, const Graph &G, Ending How,
                 std::vector<MemoryObject> Objects);

  /// Whether the execution is still possible, and still wrong, under these orders.
  /// Stronger orders never make it true again.
  [[nodiscard]] bool refutes(const Assignment &Orders);

  /// Unset if the execution ran to its end.
  [[nodiscard]] const std::optional<Fault> &fault() const { return Why; }

  /// Whether the latest `refutes` held only because of the guard against load buffering.
  [[nodiscard]] bool isHazard() const { return Found && Found->What == Rejection::Kind::NewHazard; }

  /// For `ViolationTrace::Replay`.
  void setOrigin(std::string Check, std::vector<uint32_t> Strategy) {
    Origin.Check = std::move(Check);
    Origin.Strategy = std::move(Strategy);
  }
  [[nodiscard]] const std::string &check() const { return Origin.Check; }

  /// The execution as a report, under orders that it refutes.
  [[nodiscard]] ViolationTrace describe(const Assignment &Orders);

private:
  CheckContext Context;
  Client Calls;
  Graph G;
  std::optional<Fault> Why;
  Ending How = Ending::Complete;
  /// From the latest `refutes`.
  std::optional<Rejection> Found;
  std::vector<MemoryObject> Objects;
  ReplayScript Origin;
};

} // namespace unfence

#endif
