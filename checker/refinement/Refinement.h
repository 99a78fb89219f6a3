// Judges one execution of the most parallel client on behalf of every other client.
#ifndef UNFENCE_CHECKER_REFINEMENT_REFINEMENT_H
#define UNFENCE_CHECKER_REFINEMENT_REFINEMENT_H

#include "checker/graph/Graph.h"
#include "checker/models/Consistency.h"
#include "checker/refinement/Spec.h"

#include <optional>
#include <vector>

namespace unfence {

/// What the call that ends with this `Return` event returned.
[[nodiscard]] inline Returned resultOf(const Graph &G, const Event &Return) {
  const Action &Returning = G.actionOf(Return);
  return {Returned::Kind(Returning.Argument), static_cast<int64_t>(Returning.Operand)};
}

/// The events and results of a client's calls in one graph.
struct CallEvents {
  CallEvents(const Graph &G, const Client &Calls);

  std::array<EventId, MaxCalls> Start{}, Return{};
  std::array<Returned, MaxCalls> Results{};
  CallSet Finished = 0, Pending = 0;
};

/// Any other client with the same calls only adds edges "a returns before b starts". An execution
/// is wrong if some set of such edges keeps it consistent and the spec rejects it with them.
class Refinement {
public:
  /// Both must outlive this.
  Refinement(Spec &Specification, const Client &Calls)
      : Specification(Specification), Calls(Calls) {}

  struct Breach {
    /// The edges to add. None can be dropped, and none is between calls of one thread.
    CallMatrix Order;
    /// The results are right, but a call waits for ever where the spec would let it return.
    bool IsHang = false;
  };
  /// For a consistent graph in which no thread can move. With `AllowLoadBuffering`, the edges may
  /// close a cycle in program order and reads-from.
  [[nodiscard]] std::optional<Breach> check(const Graph &G, bool AllowLoadBuffering);

private:
  /// All that the verdict depends on, seq_cst aside. Each matrix goes from the start of one call
  /// to the return of another.
  struct Summary {
    CallMatrix Synchronises; ///< hb
    CallMatrix Communicates; ///< hb? ; eco? ; hb?
    CallMatrix Causes;       ///< (po | rf)+, or empty if cycles are allowed.
    std::array<int64_t, MaxCalls> Numbers{};
    std::array<Returned::Kind, MaxCalls> Kinds{};
    friend bool operator==(const Summary &, const Summary &) = default;
  };

  std::optional<Breach> checkHistory(const Graph &G, const CallEvents &Events,
                                     bool AllowLoadBuffering);
  Summary summarise(const Graph &G, const CallEvents &Events, bool AllowLoadBuffering);
  [[nodiscard]] History historyOf(const CallMatrix &Order) const;
  [[nodiscard]] CallMatrix close(CallMatrix Order) const;
  [[nodiscard]] CallMatrix addableTo(const CallMatrix &Order) const;
  std::optional<CallMatrix> findBreach(const CallMatrix &Order, CallMatrix Excluded);
  bool satisfiesSeqCst(const CallMatrix &Order);
  Breach minimise(CallMatrix Order, const CallMatrix &Forced);

  Spec &Specification;
  const Client &Calls;
  /// Summaries known to be right, each in the slot that its hash picks.
  std::vector<std::optional<Summary>> Known;
  size_t NumMisses = 0;

  // The execution being judged.
  const Graph *Current = nullptr;
  const CallEvents *CurrentEvents = nullptr;
  Summary Lifted;
  bool UsedSeqCst = false;

  // Scratch space.
  std::vector<CallSet> Masks;
  std::vector<LocationId> Touched;
  Graph WithEdges;
  GlobalAxiom Axiom;
};

} // namespace unfence

#endif
