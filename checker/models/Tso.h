// Total store order, the model of x86 processors, with the usual mapping of orders to instructions.
#ifndef UNFENCE_CHECKER_MODELS_TSO_H
#define UNFENCE_CHECKER_MODELS_TSO_H

#include "checker/graph/Graph.h"

namespace unfence {

/// Whether a machine with a store buffer for each thread can produce a coherent graph. Updates and
/// seq_cst stores and fences drain the buffer, as do the start of another thread and one's own end.
[[nodiscard]] bool satisfiesTso(const Graph &G);

} // namespace unfence

#endif
