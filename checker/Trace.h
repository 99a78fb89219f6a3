// Turns a graph into the steps and calls that a report shows.
#ifndef UNFENCE_CHECKER_TRACE_H
#define UNFENCE_CHECKER_TRACE_H

#include "checker/Graph.h"
#include "checker/Library.h"
#include "checker/LoadBuffering.h"
#include "checker/Program.h"

namespace unfence {

/// Fills `Violation::Trace` and `Violation::Calls`. Without a fault, the graph has come to its
/// end, and the culprits are the hazard, or else what its unfinished threads wait for.
[[nodiscard]] Violation traceOf(const Graph &G, const Client &Calls, const std::vector<OpInfo> &Ops,
                                const std::optional<Fault> &Why,
                                const std::optional<HazardPair> &Pair);

} // namespace unfence

#endif
