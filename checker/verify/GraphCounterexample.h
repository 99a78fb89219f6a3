// A counterexample that exhaustive exploration found: an execution graph.
#ifndef UNFENCE_CHECKER_VERIFY_GRAPHCOUNTEREXAMPLE_H
#define UNFENCE_CHECKER_VERIFY_GRAPHCOUNTEREXAMPLE_H

#include "checker/verify/Counterexample.h"
#include "checker/verify/Judge.h"

namespace unfence {

class GraphCounterexample final : public Counterexample {
public:
  /// A thread halted after `Latest`. Keeps only the events that led to it.
  GraphCounterexample(CheckContext Context, Client Calls, const Graph &G, EventId Latest,
                      const Fault &Why, std::vector<MemoryObject> Objects);
  /// The judge rejected the finished execution.
  GraphCounterexample(CheckContext Context, Client Calls, const Graph &G, Ending How,
                      std::vector<MemoryObject> Objects);

  [[nodiscard]] bool refutes(const Assignment &Orders) override;
  [[nodiscard]] bool isHazard() const override {
    return Found && Found->What == Rejection::Kind::NewHazard;
  }
  [[nodiscard]] ViolationTrace describe(const Assignment &Orders) override;
  [[nodiscard]] size_t numCalls() const override {
    return Calls.size() + (Context.Window ? Context.Window->Calls.size() : 0);
  }

private:
  Client Calls;
  Graph G;
  Ending How = Ending::Complete;
  /// From the latest `refutes`.
  std::optional<Rejection> Found;
  std::vector<MemoryObject> Objects;
};

} // namespace unfence

#endif
