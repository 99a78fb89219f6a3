// Graphs in which a read sees a write that follows it.
//
// Exploration needs program order and reads-from to have no cycle. So the cycle is cut: the reads
// at the cut keep their values as guesses, and the writes that they saw have to be made again.
#ifndef UNFENCE_CHECKER_EXPLORE_SPECULATION_H
#define UNFENCE_CHECKER_EXPLORE_SPECULATION_H

#include "checker/models/LoadBuffering.h"

#include <functional>
#include <optional>

namespace unfence {

/// Arguments for `Explorer` and its `runOn`.
struct Speculation {
  /// What led to the write, less the read and all that it happens before.
  Graph Start;
  ThreadId Reader{};
  /// Unset if the write has to be made again: it failed, or follows a later one to its location.
  std::optional<EventId> Write;
};

/// Unset if nothing would have to be guessed, so that exploration finds whatever this could.
[[nodiscard]] std::optional<Speculation> speculate(const Graph &G, const LoadBufferingRace &Race);

/// Visits each consistent graph with a cycle in which the guesses read writes that did occur, so no
/// value comes out of thin air. Stops, and returns false, once `Visit` does.
bool forEachFulfilment(const Graph &G, const std::function<bool(const Graph &)> &Visit);

/// Whether some guess fails only in that its write has another address for a value, as it does if
/// the thread has allocated more on its way there.
[[nodiscard]] bool guessesMovedAddress(const Graph &G);

/// A guess releases only what was there when it was made, so a thread that acquires it may miss
/// what the writer did since. This is the guesses and what led to their writes in `Whole`, up to
/// such acquires, with guesses that release all of that. Unset if a guess itself follows one.
[[nodiscard]] std::optional<Graph> withFullReleases(const Graph &G, const Graph &Whole);

/// Whether the orders let each write that a read sees early overtake the reads of its thread that
/// follow from that read. If not, the cycle needs a dependency to be broken, or a weaker processor
/// than any that exists.
[[nodiscard]] bool needsOnlyReordering(const Graph &G);

/// The same for graphs with the same events, reads-from and modification order.
[[nodiscard]] uint64_t fingerprintOf(const Graph &G);

} // namespace unfence

#endif
