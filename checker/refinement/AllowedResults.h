// Says what a spec would have accepted in place of a history that it rejects.
#ifndef UNFENCE_CHECKER_REFINEMENT_ALLOWEDRESULTS_H
#define UNFENCE_CHECKER_REFINEMENT_ALLOWEDRESULTS_H

#include "checker/graph/Graph.h"
#include "checker/refinement/Spec.h"

namespace unfence {

/// `Order` has the edges that the client adds between threads. Only a report depends on the answer,
/// which may be empty.
[[nodiscard]] AllowedResults allowedResultsOf(Spec &Specification, const Graph &G,
                                              const Client &Calls, const std::vector<OpInfo> &Ops,
                                              CallMatrix Order);

} // namespace unfence

#endif
