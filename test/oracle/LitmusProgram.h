// Shows a litmus program to the checker, and the checker's graphs to the axioms.
#ifndef UNFENCE_TEST_ORACLE_LITMUSPROGRAM_H
#define UNFENCE_TEST_ORACLE_LITMUSPROGRAM_H

#include "checker/explore/Explorer.h"
#include "checker/verify/Harness.h"
#include "test/oracle/Enumerator.h"

#include <functional>
#include <stdexcept>

namespace unfence::oracle {

/// Plain accesses only decide `Action::Quiet`: no value read by one may be used.
class LitmusProgram : public Harness {
public:
  explicit LitmusProgram(const Litmus &P) : P(P) {}

  void select(unsigned, const Client &, bool) override {}
  Action resume(Graph &G, EventId Latest) override;
  [[nodiscard]] const Fault &fault() const override { return Assertion; }
  [[nodiscard]] std::optional<ThreadId> siblingOf(ThreadId T) const override;

  std::set<LocalState> Reached;

private:
  struct Replay {
    Step Next;
    std::vector<Outcome> Visible;
    /// For each outcome, plain ones included, how many events come before its statement.
    std::vector<unsigned> EventsBefore;
    bool Quiet = true;
  };
  [[nodiscard]] Replay replay(const Graph &G, ThreadId T) const;
  [[nodiscard]] bool endsAsForbidden(const Graph &G) const;

  const Litmus &P;
  Fault Assertion;
};

struct Translation {
  Execution X;
  std::vector<EventId> Ids;
};
Translation translate(const Graph &G);

struct ProgramFault : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Calls `Visit` on each execution. Throws `ProgramFault` if the program faults.
Explorer::Outcome explore(Program &Code, const Assignment &Orders, unsigned MaxSpurious,
                          bool UseSymmetry, const std::function<void(const Graph &, Ending)> &Visit,
                          Model MemoryModel = Model::Rc11);

} // namespace unfence::oracle

#endif
