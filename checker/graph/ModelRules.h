// Everything that a memory model decides. `checker/models/Models.h` has the rules of each model.
#ifndef UNFENCE_CHECKER_GRAPH_MODELRULES_H
#define UNFENCE_CHECKER_GRAPH_MODELRULES_H

#include "checker/base/Order.h"

#include <string_view>

namespace unfence {

class Graph;

/// Every model has RC11's coherence and atomicity. The defaults make the rest RC11 too.
struct ModelRules {
  /// As `--model` and saved files spell it.
  std::string_view Name = "rc11";
  /// Reads and writes are at least this strong, whatever order the program gives them.
  MemoryOrder LeastRead = MemoryOrder::Relaxed, LeastWrite = MemoryOrder::Relaxed;
  /// Whether the model allows a coherent graph. Null stands for RC11's axiom on seq_cst events,
  /// which is checked an event at a time and holds if there is no such event.
  bool (*Allows)(const Graph &) = nullptr;
  /// Whether a read may see a write that follows it, which RC11 forbids.
  bool AllowsLoadBuffering = false;
  /// Whether the model allows what a compiler may reorder, so that orders can be chosen under it.
  bool CoversCompilers = true;
};

inline constexpr ModelRules Rc11Rules;

} // namespace unfence

#endif
