// The one axiom of each model that is not local to a location.
#ifndef UNFENCE_CHECKER_MODELS_CONSISTENCY_H
#define UNFENCE_CHECKER_MODELS_CONSISTENCY_H

#include "checker/models/SeqCst.h"

namespace unfence {

/// Holds only scratch space. Graphs must be coherent.
class GlobalAxiom {
public:
  [[nodiscard]] bool holds(const Graph &G) {
    return G.rules().Allows ? G.rules().Allows(G) : SeqCst.holds(G);
  }
  /// For a graph that satisfied the axiom before this access was added.
  [[nodiscard]] bool holdsAfter(const Graph &G, EventId Added) {
    return G.rules().Allows ? G.rules().Allows(G) : SeqCst.holdsAfter(G, Added);
  }

private:
  SeqCstAxiom SeqCst;
};

/// Whether a graph that has been given other orders still satisfies its model.
[[nodiscard]] inline bool isConsistent(const Graph &G) {
  return G.isCoherent() && GlobalAxiom().holds(G);
}

} // namespace unfence

#endif
