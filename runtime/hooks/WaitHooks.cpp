// The hooks for waits and sleeps. Their counts and times are kept out of the program's memory, so
// that a retry that changes nothing else is idle and meets no bound.
#include "checker/base/Invariant.h"
#include "runtime/hooks/Hooks.h"

#include <algorithm>
#include <cstring>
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

uint32_t __unfence_is_spurious() {
  Machine &M = Machine::current();
  if (M.Run.State.NumSpuriousWakeUps >= M.Limit.MaxSpurious) {
    assumeAtMost(M, "wakes or fails a try spuriously", M.Limit.MaxSpurious, "--max-spurious");
    return 0;
  }
  const uint32_t Wakes = __unfence_choose(2);
  M.Run.State.NumSpuriousWakeUps += Wakes;
  return Wakes;
}

void __unfence_redundant() { __unfence_assume(Machine::current().Run.Long != nullptr); }

Value __unfence_last_loaded(const void *Address, uint32_t Size) {
  Machine &M = Machine::current();
  Threads &Run = M.Run;
  if (M.isAlone()) {
    Value Only = 0;
    std::memcpy(&Only, Address, std::min<size_t>(Size, sizeof Only));
    return Only;
  }
  const Action *Done = Run.Long                              ? Run.Long->Done
                       : Run.Latest->Kind == EventKind::Read ? &Run.G->actionOf(*Run.Latest)
                                                             : nullptr;
  if (!Done || Done->Kind != ActionKind::Load || Done->Address != addressOf(Address) ||
      Done->Size != Size)
    Run.halt(Fault::Kind::Unsupported, callerPoint(), "this version of libstdc++'s atomic wait");
  return Run.Long ? Run.Long->Old : Run.Latest->Data;
}

uint32_t __unfence_missed_wake(uint32_t Indirectly) {
  Machine &M = Machine::current();
  if (M.isAlone()) return 0;
  if (M.Run.Long) return M.Run.Long->Stale;
  const Graph &G = *M.Run.G;
  const Event &Load = *M.Run.Latest;
  const Event &Entry = G[Load.Previous];
  require(Entry.Kind == EventKind::Write, "a wait did not enter its queue");
  // The queue's earlier writes are all in the load's prefix, which no revisit reorders. A woken
  // thread's leaving counts as a wake too, and loses nothing: this one can enter just before it.
  VectorClock Wakers, Leading, Ordered;
  for (const EventId Id : std::span(G.location(Entry.Location).Writes).first(Entry.Slot)) {
    const Event &Wake = G[Id];
    if (G.actionOf(Wake).Order != OrderRef(MemoryOrder::Release)) continue;
    Wakers.set(Wake.Thread, Wake.Index + 1);
    Leading.join(Wake.Prefix);
    Ordered.join(Wake.HappensBefore);
  }
  const auto IsOlderThan = [&](const VectorClock &View) {
    return G.slotOf(Load.Source) < G.coherenceFloor(View, Load.Location);
  };
  if (IsOlderThan(Wakers)) return 1;
  if (Indirectly == 0 || !IsOlderThan(Leading)) return 0;
  if (!IsOlderThan(Ordered))
    __unfence_note("A futex wake announces each write to its word that leads to it, even one that "
                   "does not happen before it.");
  return 1;
}

void __unfence_sleep(int64_t Seconds, int64_t Nanoseconds) {
  constexpr int64_t Second = 1'000'000'000;
  // About a year, so that the sum over all threads fits.
  constexpr int64_t Longest = int64_t{1} << 55;
  Threads &Run = Machine::current().Run;
  // To return the error would make the length of every sleep matter.
  if (Seconds < 0 || Nanoseconds < 0 || Nanoseconds >= Second)
    Run.halt(Fault::Kind::Unsupported, callerPoint(),
             "a sleep for a negative time or with too many nanoseconds, which fails with EINVAL");
  Run.State.Slept = std::min(
      Run.State.Slept + std::min(Seconds, Longest / Second) * Second + Nanoseconds, Longest);
}

/// What another thread had slept before the last of its events that leads to the running one.
static int64_t sleptBefore(const Threads &Run, ThreadId T) {
  const Thread &Other = Run.All[indexOf(T)];
  const auto After = std::ranges::partition_point(
      Other.Segments, [&](const Segment &Part) { return Part.Index + 1 < Run.Latest->Prefix[T]; });
  return After == Other.Segments.begin() ? Other.Settled.Slept : After[-1].State.Slept;
}

int64_t __unfence_time_slept() {
  const Threads &Run = Machine::current().Run;
  int64_t Total = 0;
  for (unsigned I = 0; I < MaxThreads; ++I) {
    const auto T = ThreadId(I);
    Total += Run.Long || T == Run.Id ? Run.stateOf(T).Slept : sleptBefore(Run, T);
  }
  return Total;
}
