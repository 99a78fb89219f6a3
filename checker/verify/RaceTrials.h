// Tries load-buffering races: lets the read see the write, and runs the threads again.
#ifndef UNFENCE_CHECKER_VERIFY_RACETRIALS_H
#define UNFENCE_CHECKER_VERIFY_RACETRIALS_H

#include "checker/explore/Explorer.h"
#include "checker/models/LoadBuffering.h"
#include "checker/verify/Tally.h"

#include <set>
#include <span>
#include <unordered_set>

namespace unfence {

/// For one exploration. The watcher sees each execution that has a cycle once, as a graph that
/// `readsAhead`.
class RaceTrials {
public:
  /// The races and the effort go to `Counts`. The references must outlive this.
  RaceTrials(Program &Code, const Settings &Options, Observer &Watcher, Tally &Counts)
      : Code(Code), Options(Options), Watcher(Watcher), Counts(Counts) {}

  /// For a graph that has come to its end. Returns false if the watcher has stopped the search.
  [[nodiscard]] bool run(const Graph &G, std::span<const LoadBufferingRace> Races);

  /// Whether the execution that the watcher is being shown was found from one that does not
  /// satisfy `needsOnlyReordering`.
  [[nodiscard]] bool restsOnBrokenDependency() const { return IsTainted; }

private:
  class Trial;

  Program &Code;
  const Settings &Options;
  Observer &Watcher;
  Tally &Counts;
  /// By the serials of the read and the write, which fix all that led to them.
  std::set<std::pair<uint64_t, uint64_t>> Met;
  /// By fingerprint: where trials started, and the executions that they found.
  std::unordered_set<uint64_t> Started, Found;
  /// Set only if the options trust dependencies. It is part of each fingerprint.
  bool IsTainted = false;
};

} // namespace unfence

#endif
