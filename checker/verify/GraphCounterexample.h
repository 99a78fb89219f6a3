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
                      const Fault &Why);
  /// The judge rejected the finished execution.
  GraphCounterexample(CheckContext Context, Client Calls, const Graph &G, Ending How);

  /// From `Harness::objects`.
  void setObjects(std::vector<MemoryObject> All) { Objects = std::move(All); }
  /// See `Settings::TrustsDependencies`.
  void trustDependencies(bool KnownToBreakOne) {
    TrustsDependencies = true;
    BreaksDependency = KnownToBreakOne;
  }

  [[nodiscard]] bool refutes(const Assignment &Orders) override;
  [[nodiscard]] bool isHazard() const override {
    return Found && Found->What == Rejection::Kind::NewRace;
  }
  [[nodiscard]] ViolationTrace describe(const Assignment &Orders) override;
  [[nodiscard]] size_t numCalls() const override {
    return Calls.size() + (Context.Window ? Context.Window->Calls.size() : 0);
  }

private:
  bool failsUnder(const Assignment &Orders);

  Client Calls;
  Graph G;
  Ending How = Ending::Complete;
  bool TrustsDependencies = false, BreaksDependency = false;
  /// From the latest `refutes`.
  std::optional<Rejection> Found;
  std::vector<MemoryObject> Objects;
};

} // namespace unfence

#endif
