// One execution, as a list of moves that a program can be made to repeat.
#ifndef UNFENCE_CHECKER_VERIFY_REPLAYSCRIPT_H
#define UNFENCE_CHECKER_VERIFY_REPLAYSCRIPT_H

#include "checker/base/ViolationTrace.h"
#include "checker/graph/Graph.h"
#include "checker/refinement/LongHistory.h"

#include <optional>
#include <string>
#include <vector>

namespace unfence {

/// An event. Moves are in an order that respects program order, and reads-from unless there is
/// load buffering.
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
  /// Of a read of a later move: the value, and each thread's last move that the write releases.
  Value Guess = 0;
  std::vector<unsigned> Released{};
};

/// The calls that lead to a window. They are made in this order, one at a time unless one waits.
struct WindowStart {
  Client Calls;
  /// Includes some threads that have made no call yet.
  unsigned NumThreads = 0;
  /// As in `WindowHistory`.
  std::vector<int> NextArguments;
  Leniency Excused;
};

/// A long run.
struct Schedule {
  /// In the order in which they start.
  Client Calls;
  unsigned NumThreads = 0;
  /// A thread, and how many steps it takes in a row.
  std::vector<std::pair<ThreadId, uint32_t>> Turns;
  /// A step's number and its `Step::Decision`, where that is not 0.
  std::vector<std::pair<uint32_t, uint32_t>> Decisions;
  Leniency Excused;
};

struct ReplayScript {
  std::string Check;
  Model MemoryModel = Model::Cxx;
  Assignment Orders;
  Client Calls;
  std::vector<Move> Moves;
  /// See `ShortCuts::strategy`.
  std::vector<uint32_t> Strategy;
  /// Null unless the moves start from there.
  std::shared_ptr<const WindowStart> Window;
  /// Null unless this takes the place of the calls and moves.
  std::shared_ptr<const Schedule> LongRun;
  /// With either of those: the name of each op that their calls number.
  std::vector<std::string> OpNames;
  /// With a guess, which may point into the program: `firstGlobalOf` when it was recorded.
  uint64_t FirstGlobal = 0;
  /// The moves are of no use, so every execution of the calls is explored until one fails.
  bool Explores = false;

  [[nodiscard]] bool readsAhead() const {
    for (size_t I = 0; I < Moves.size(); ++I)
      if (Moves[I].Source > I) return true;
    return false;
  }
};

/// The address of the program's first variable, which differs between processes. 0 if it has none.
[[nodiscard]] uint64_t firstGlobalOf(const std::vector<MemoryObject> &Objects);

[[nodiscard]] std::vector<Move> movesOf(const Graph &G);

} // namespace unfence

#endif
