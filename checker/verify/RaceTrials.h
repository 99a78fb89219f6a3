// Tries load-buffering races: lets the read see the write, and runs the threads again.
#ifndef UNFENCE_CHECKER_VERIFY_RACETRIALS_H
#define UNFENCE_CHECKER_VERIFY_RACETRIALS_H

#include "checker/explore/Explorer.h"
#include "checker/explore/Speculation.h"
#include "checker/verify/Tally.h"

#include <map>
#include <set>
#include <span>
#include <unordered_set>

namespace unfence {

/// For one exploration. The watcher sees each execution that has a cycle once, as a graph that
/// `readsAhead`.
class RaceTrials {
public:
  /// The races and the effort go to `Counts`. Trials stop beyond `Allowance` executions and one for
  /// every eight of `Counts`, but each pair of points gets a few. The references must outlive this.
  RaceTrials(Program &Code, const Settings &Options, Observer &Watcher, Tally &Counts,
             int64_t Allowance = INT32_MAX)
      : Code(Code), Options(Options), Watcher(Watcher), Counts(Counts), Allowance(Allowance) {}

  /// For a round with this budget, of which `Earlier` is done.
  [[nodiscard]] static int64_t allowanceOf(const Settings &Options, uint64_t Budget,
                                           const Tally &Earlier);

  /// For a graph that has come to its end. Returns false if the watcher has stopped the search.
  [[nodiscard]] bool run(const Graph &G, std::span<const LoadBufferingRace> Races);

  /// Whether the execution that the watcher is being shown was found from one that does not
  /// satisfy `needsOnlyReordering`.
  [[nodiscard]] bool restsOnBrokenDependency() const { return IsTainted; }

private:
  class Trial;
  enum class Ended : uint8_t { Done, Incomplete, Stopped };

  Ended tryRace(const Graph &G, const LoadBufferingRace &Race);
  Ended explore(Speculation From);
  [[nodiscard]] bool mayGoOn() const;

  Program &Code;
  const Settings &Options;
  Observer &Watcher;
  Tally &Counts;
  int64_t Allowance;
  /// The executions spent on each pair of points, and on the one whose trial began the others.
  std::map<std::pair<PointId, PointId>, uint64_t> Spent;
  uint64_t *SpentNow = nullptr;
  /// By the serials of the read and the write, which fix all that led to them.
  std::set<std::pair<uint64_t, uint64_t>> Met;
  /// By fingerprint: where trials started and started again, and the executions that they found.
  std::unordered_set<uint64_t> Started, Retried, Found;
  /// Set only if the options trust dependencies. It is part of each fingerprint.
  bool IsTainted = false;
};

} // namespace unfence

#endif
