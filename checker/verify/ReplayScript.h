// One execution, as a list of moves that a program can be made to repeat.
#ifndef UNFENCE_CHECKER_VERIFY_REPLAYSCRIPT_H
#define UNFENCE_CHECKER_VERIFY_REPLAYSCRIPT_H

#include "checker/graph/Graph.h"
#include "checker/refinement/Library.h"

#include <optional>
#include <string>
#include <vector>

namespace unfence {

/// An event. Moves are in an order that respects program order and reads-from.
struct Move {
  ThreadId Thread{};
  EventKind Kind = EventKind::Start;
  /// Of a read: the move that it reads. Unset: the initial value.
  std::optional<unsigned> Source;
  /// Of a write: its place in the final modification order, from 1. Of a choice: the result. Of a
  /// spawn: the new thread.
  uint32_t Number = 0;
  /// Of a read: a write follows at once; a weak compare-exchange fails without cause.
  bool Exclusive = false, Spurious = false;
};

struct ReplayScript {
  std::string Check;
  Model MemoryModel = Model::Cxx;
  Assignment Orders;
  Client Calls;
  std::vector<Move> Moves;
  /// See `ShortCuts::strategy`.
  std::vector<uint32_t> Strategy;
};

[[nodiscard]] std::vector<Move> movesOf(const Graph &G);

} // namespace unfence

#endif
