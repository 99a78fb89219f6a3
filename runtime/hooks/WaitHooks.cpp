// The hooks for waits that can end without cause. Their counts are kept out of the program's
// memory, so that a retry that changes nothing else is idle and meets no bound.
#include "runtime/hooks/Hooks.h"

#include <string>

using namespace unfence;

static void assumeAtMost(Machine &M, const char *Does, uint32_t Times, const char *Flag) {
  M.checkStack(callerPoint());
  M.assume((std::string("each thread ") + Does + " at most " + std::to_string(Times) +
            " time(s), idle retries aside (" + Flag + ")")
               .c_str());
}

void __unfence_time_out() {
  Machine &M = Machine::current();
  if (M.Run.Long) return;
  ThreadState &State = M.Run.State;
  const uint16_t Previous = std::exchange(State.LastTimeOut, M.Run.Epoch);
  if (State.NumTimeOuts++ < M.Limit.MaxTimeouts) return;
  // The execution is dropped only if something that the thread read since its previous time-out
  // has changed. Otherwise it may be a hang, and the check is inconclusive.
  assumeAtMost(M, "times out", M.Limit.MaxTimeouts, "--max-timeouts");
  Action &Blocked = M.begin(ActionKind::Spin, callerPoint());
  Blocked.Argument = Previous;
  Blocked.IsCut = true;
  M.Run.stop(ActionKind::Spin);
}

uint32_t __unfence_wakes_spuriously() {
  Machine &M = Machine::current();
  if (M.Run.State.NumSpuriousWakeUps >= M.Limit.MaxSpurious) {
    assumeAtMost(M, "wakes spuriously", M.Limit.MaxSpurious, "--max-spurious");
    return 0;
  }
  const uint32_t Wakes = __unfence_choose(2);
  M.Run.State.NumSpuriousWakeUps += Wakes;
  return Wakes;
}

uint32_t __unfence_load_was_stale() {
  const Machine &M = Machine::current();
  if (M.isAlone()) return 0;
  if (M.Run.Long) return M.Run.Long->Stale;
  // No revisit reorders the writes in an event's prefix while the event stays.
  const Event &Load = *M.Run.Latest;
  return M.Run.G->slotOf(Load.Source) < M.Run.G->coherenceFloor(Load.Prefix, Load.Location);
}
