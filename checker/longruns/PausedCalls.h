// A client that pauses a call at each of its steps in turn, while the other threads go a long way.
//
// Reclamation, pins and version checks exist for a thread that sleeps through a lap of a ring or a
// round of freeing. Random schedules seldom make one do so at the right step.
#ifndef UNFENCE_CHECKER_LONGRUNS_PAUSEDCALLS_H
#define UNFENCE_CHECKER_LONGRUNS_PAUSEDCALLS_H

#include "checker/longruns/PausePlaces.h"

#include <set>

namespace unfence {

/// How far the runs of one length have got. A sweep pauses each op once at each step.
struct PauseSweeps {
  /// The first ones are those that an order cannot be justified without.
  static constexpr unsigned Needed = 3, All = 10;
  /// In this one it matters which op is called first during the pause.
  static constexpr unsigned WithEachOp = 2;

  struct OfOp {
    unsigned Sweep = 0;
    /// The next call is paused after so many steps. With none, even its first read can be old.
    unsigned Steps = 0;
    /// Calls in a row that could not start, or failed before that step.
    unsigned Misses = 0;
    /// One of its calls has held up the other threads, so they are paused one at a time.
    bool Blocks = false;
  };
  std::vector<OfOp> Ops;
  /// For each sweep. An op's usual path need not lead to every place.
  std::array<std::set<PausePlace>, All> Covered;

  [[nodiscard]] unsigned numComplete() const;
};

/// Goes on with the sweeps for as long as the plan allows, and ends the run.
void runPausedCalls(LongRun &Run, const CheckContext &Context, const RunPlan &Plan,
                    PauseSweeps &Sweeps);

struct RarePause {
  unsigned Sweep = 0;
  /// For `PauseSweeps::WithEachOp`: the op that overlaps the paused call, and whether it is already
  /// under way when that begins, as a reader that has announced itself is.
  unsigned FirstOp = 0;
  bool BeginsFirst = false;
};

/// Repeats a run up to the sighting, pauses that call as one of the sweeps would, and goes on as
/// `Plan` says. Ends the run. Returns false if the call did not come to that place again.
[[nodiscard]] bool runPausedAt(LongRun &Run, const CheckContext &Context, const Sighting &Seen,
                               RunPlan Plan, RarePause How, std::optional<uint32_t> MaxCalls);

} // namespace unfence

#endif
