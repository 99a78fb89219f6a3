// Rewinds, replays and runs segments.
#include "runtime/machine/Scheduler.h"

#include <bit>
#include <cstring>
#include <tuple>

namespace unfence {

template <typename Fn> static void forEachThread(uint32_t Set, Fn Visit) {
  for (; Set != 0; Set &= Set - 1) Visit(static_cast<unsigned>(std::countr_zero(Set)));
}

/// Undoes the segments that the graph lacks, newest first. A null graph lacks all.
void Scheduler::rewind(const Graph *G, uint32_t Changed) {
  const auto IsStale = [&](unsigned T) {
    const std::vector<Segment> &Own = Run.All[T].Segments;
    if (Own.empty() || !G) return !Own.empty();
    const std::vector<EventId> &Events = G->events(ThreadId(T));
    return Own.back().Index >= Events.size() ||
           (*G)[Events[Own.back().Index]].Serial != Own.back().Serial;
  };
  uint32_t Stale = 0;
  forEachThread(Changed, [&](unsigned T) { Stale |= uint32_t(IsStale(T)) << T; });
  while (Stale != 0) {
    unsigned Newest = std::countr_zero(Stale);
    forEachThread(Stale & (Stale - 1), [&](unsigned T) {
      if (Run.All[T].Segments.back().Sequence > Run.All[Newest].Segments.back().Sequence)
        Newest = T;
    });
    std::vector<Segment> &Own = Run.All[Newest].Segments;
    Log.rewind(ThreadId(Newest), Own.back().LogBegin);
    Own.pop_back();
    if (!IsStale(Newest)) Stale &= ~(1U << Newest);
  }
}

/// Runs the segments that the graph has and the threads lack, in ascending id.
bool Scheduler::replay(const Graph &G, uint32_t Changed, EventId Except) {
  const auto FirstMissing = [&](unsigned T) {
    const std::vector<Segment> &Own = Run.All[T].Segments;
    const std::vector<EventId> &Events = G.events(ThreadId(T));
    for (size_t I = Own.empty() ? 0 : Own.back().Index + 1; I < Events.size(); ++I)
      if (Events[I] != Except && G[Events[I]].resumesThread()) return Events[I];
    return NoEvent;
  };
  while (true) {
    EventId First = NoEvent;
    forEachThread(Changed, [&](unsigned T) {
      const EventId Missing = FirstMissing(T);
      if (Missing == NoEvent) Changed &= ~(1U << T);
      First = std::min(First, Missing);
    });
    if (First == NoEvent) return true;
    runSegment(G, G[First]);
    if (Run.Next == G[First].Next) continue;
    if (Run.Next.Kind != ActionKind::Halt || Run.Why.What != Fault::Kind::Restart)
      Run.prepareFault(Fault::Kind::Limit, G[First].Next.Point,
                       "the program behaved differently when it was run again with the same values "
                       "from memory, so its executions cannot be enumerated");
    Run.Next.Kind = ActionKind::Halt;
    return false;
  }
}

/// Saves the stack of a thread that is about to run on, or puts it back if it has done so before.
Continuation Scheduler::prepareStack(Thread &Self) {
  Segment &Last = Self.Segments.back();
  const size_t Size = Self.Stack->top() - reinterpret_cast<uintptr_t>(Last.Stopped);
  if (Last.StackEnd != Last.StackBegin) {
    std::memcpy(Last.Stopped, &Self.SavedStacks[Last.StackBegin], Size);
  } else {
    Last.StackEnd = Last.StackBegin + Size;
    if (Self.SavedStacks.size() < Last.StackEnd) Self.SavedStacks.resize(2 * Last.StackEnd);
    std::memcpy(&Self.SavedStacks[Last.StackBegin], Last.Stopped, Size);
  }
  return Last.Stopped;
}

void Scheduler::runSegment(const Graph &G, const Event &E) {
  Run.G = &G;
  Run.Latest = &E;
  runThread(E.Thread, E.Index, E.Serial);
}

void Scheduler::runThread(ThreadId T, uint32_t Index, uint64_t Serial) {
  Thread &Self = Run.All[indexOf(T)];
  Run.Id = T;
  Run.Self = &Self;
  Run.Epoch = Index + 1;
  Run.Recent = Log.endOf(T);
  Run.Steps = 0;

  Continuation Target = nullptr;
  size_t StackBegin = 0;
  if (Self.Segments.empty()) {
    if (!Self.Stack) Self.Stack = std::make_unique<FiberStack>(StackSize, 704 * indexOf(T));
    Target = Self.Stack->start(Entry);
    Run.State = Self.Settled;
    if (Run.State.HeapTop == 0) {
      Run.State.HeapTop = Space.arena(T).Heap;
      Run.State.FrameTop = Space.arena(T).Frames;
    }
    Run.State.endFreshness();
  } else {
    Target = prepareStack(Self);
    StackBegin = Self.Segments.back().StackEnd;
    Run.State = Self.Segments.back().State;
  }
  const RecordRef LogBegin = Run.Recent;
  Self.Segments.push_back(
      {Serial, NextSequence++, Index, LogBegin, nullptr, StackBegin, StackBegin, {}});

  __unfence_caller = Run.State.Caller;
  InFiber = true;
  const Continuation Stopped = boost::context::detail::jump_fcontext(Target, &Run).fctx;
  InFiber = false;
  Run.State.Caller = __unfence_caller;
  Self.Segments.back().Stopped = Stopped;
  Self.Segments.back().State = Run.State;
  for (RecordRef Ref = LogBegin; Ref < Log.endOf(T); ++Ref)
    if (Record &R = Log[Ref]; R.Kind == AccessKind::Write) R.Changed = Log.differs(R, R.Mask);
}

void Scheduler::resume(Graph &G, EventId Latest) {
  if (const uint32_t Changed = G.takeChangedThreads(); Changed != 0) {
    rewind(&G, Changed);
    if (!replay(G, Changed, Latest)) return;
  }
  runSegment(G, G[Latest]);
}

void Scheduler::step(ThreadId T, const Performed &Step) {
  Run.Long = &Step;
  runThread(T, Step.Index, 0);
  std::vector<Segment> &Own = Run.All[indexOf(T)].Segments;
  const size_t Kept = Step.Commits ? 0 : 1;
  Segment Latest = Own.back();
  if (!Step.Commits) Latest.LogBegin = Own[1].LogBegin;
  Latest.StackBegin = Latest.StackEnd = Step.Commits ? 0 : Own[0].StackEnd;
  Own.resize(Kept + 1);
  Own[Kept] = Latest;
}

void Scheduler::takeBack(ThreadId T) {
  std::vector<Segment> &Own = Run.All[indexOf(T)].Segments;
  if (Own.size() < 2) return;
  Log.rewind(T, Own.back().LogBegin);
  Own.pop_back();
  // The state of the thread that ran last is read from `Threads::State`.
  if (T == Run.Id) Run.State = Own.back().State;
}

ActionKind Scheduler::runAside(Fault &Why) {
  static const Graph None;
  Event Start{};
  Start.Thread = ThreadId(MaxThreads - 1);
  std::vector<Segment> &Own = Run.All[indexOf(Start.Thread)].Segments;
  if (!Own.empty()) {
    Why.Message = "the library's own threads leave none to run it on";
    return ActionKind::Halt;
  }
  auto Shared = std::tie(Run.Id, Run.Self, Run.State, Run.G, Run.Latest, Run.Next, Run.Why);
  const auto Saved = std::apply([](auto &...Part) { return std::make_tuple(Part...); }, Shared);
  runSegment(None, Start);
  const ActionKind End = Run.Next.Kind;
  Why = End == ActionKind::Halt ? Run.Why : Fault();
  if (End != ActionKind::Halt) Why.Point = Run.Next.Point;
  Log.rewind(Start.Thread, Own.back().LogBegin);
  Own.clear();
  Shared = Saved;
  return End;
}

void Scheduler::reset() { rewind(nullptr, ~0U); }

void Scheduler::replayAll(const Graph &G) {
  reset();
  replay(G, ~0U, NoEvent);
}

} // namespace unfence
