// Turns a graph into the steps and calls that a report shows.
#ifndef UNFENCE_CHECKER_VERIFY_TRACE_H
#define UNFENCE_CHECKER_VERIFY_TRACE_H

#include "checker/graph/Graph.h"
#include "checker/graph/Program.h"
#include "checker/models/LoadBuffering.h"
#include "checker/refinement/Library.h"

namespace unfence {

constexpr const char *NewRaceMessage =
    "load buffering could give an execution that the code as written does not have";

/// Fills `ViolationTrace::Trace` and `ViolationTrace::Calls`. Without a fault, the graph has come
/// to its end, and the culprits are the race, or else what its unfinished threads wait for.
[[nodiscard]] ViolationTrace traceOf(const Graph &G, const Client &Calls,
                                     const std::vector<OpInfo> &Ops,
                                     const std::optional<Fault> &Why,
                                     const std::optional<LoadBufferingRace> &Race);

/// Adds to the result those of the objects that its steps name.
void keepMentioned(const std::vector<MemoryObject> &Objects, ViolationTrace &Result);

} // namespace unfence

#endif
