// Tells a hang from a spin that would end.
#include "checker/explore/Ending.h"

#include <algorithm>

namespace unfence {

Ending endingOf(const Graph &G) {
  if (G.runningThreads() == 0) return Ending::Complete;
  // Everything but the idle iterations.
  VectorClock Busy;
  for (unsigned I = 0; I < G.numThreads(); ++I) {
    const auto T = ThreadId(I);
    Busy.set(T, G.events(T).size());
    if (G.events(T).empty() || G.hasEnded(T)) continue;
    const Wait *Waiting = G.currentWait(T);
    const ActionKind Blocked = Waiting ? Waiting->Blocked : G.last(T).Next.Kind;
    if (Blocked == ActionKind::Assume || Blocked == ActionKind::Halt) return Ending::Assumed;
    if (Blocked == ActionKind::Spin)
      Busy.set(T, Waiting ? Waiting->IterationStart : G.last(T).Next.Argument);
  }

  // An iteration repeats for ever if only idle iterations have written since. Equal values would
  // not be enough: a lock is free again after its holder has changed the data.
  for (unsigned I = 0; I < G.numThreads(); ++I) {
    const std::vector<EventId> &Own = G.events(ThreadId(I));
    for (size_t Index = Busy[ThreadId(I)]; Index < Own.size(); ++Index) {
      const Event &E = G[Own[Index]];
      if (E.Spurious || (E.Kind == EventKind::Choice && E.Data != 0)) return Ending::Outdated;
      if (E.Kind != EventKind::Read) continue;
      // An idle iteration of another thread may have held a lock, but has released it.
      // A thread that keeps timing out is not freed by its own updates, of the clock for one.
      const bool IsOwnUpdate = E.Exclusive && G.last(ThreadId(I)).Next.IsCut;
      if (!IsOwnUpdate && E.Data != G.latestValue(E.Location)) return Ending::Outdated;
      const std::vector<EventId> &Writes = G.location(E.Location).Writes;
      if (std::any_of(Writes.begin() + G.slotOf(E.Source), Writes.end(),
                      [&](EventId Later) { return G[Later].isIn(Busy); }))
        return Ending::Outdated;
    }
  }
  return Ending::Stuck;
}

} // namespace unfence
