// How an execution ends.
#ifndef UNFENCE_CHECKER_EXPLORE_ENDING_H
#define UNFENCE_CHECKER_EXPLORE_ENDING_H

#include "checker/graph/Graph.h"

namespace unfence {

enum class Ending : uint8_t {
  Complete,
  Stuck,    ///< Some threads wait for ever: each would read the same values again.
  Assumed,  ///< An assumption failed.
  Outdated, ///< A thread is spinning on a value that it would not read for ever.
};

/// For a graph in which no thread can move.
[[nodiscard]] Ending endingOf(const Graph &G);

} // namespace unfence

#endif
