// RC11's axiom for seq_cst accesses and fences: the relation psc has no cycle.
#ifndef UNFENCE_CHECKER_MODELS_SEQCST_H
#define UNFENCE_CHECKER_MODELS_SEQCST_H

#include "checker/graph/Graph.h"

#include <vector>

namespace unfence {

/// Holds only scratch space. Graphs must be coherent.
class SeqCstAxiom {
public:
  [[nodiscard]] bool holds(const Graph &G);

  /// For a graph that satisfied the axiom before this access was added.
  [[nodiscard]] bool holdsAfter(const Graph &G, EventId Added) {
    const Event &E = G[Added];
    if (E.Order != MemoryOrder::SeqCst && G.numScFences() == 0) return true;
    // An access that is last in coherence order has no outgoing edge of any kind.
    if (G.rankOf(E) >= 2 * G.location(E.Location).Writes.size()) return true;
    return G.numScFences() == 0 ? !reachesItself(G, Added) : holds(G);
  }

private:
  enum class Colour : uint8_t { Unvisited, Open, Closed };

  bool reachesItself(const Graph &G, EventId Added);
  bool findsCycle(const Graph &G, EventId From);

  std::vector<Colour> Colours;
  std::vector<EventId> Pending;
};

} // namespace unfence

#endif
