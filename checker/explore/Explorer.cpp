// The depth-first search over execution graphs.
//
// Events are added one at a time in a fixed schedule. A read tries each write that is already
// there; a write tries each place in modification order, and then *revisits* earlier reads: it
// becomes their source, and everything added since that it does not depend on is set aside. Many
// graphs would lead to the same revisit, so only the one whose lost events were all added
// *maximally* (last in modification order) makes it.
//
// Two short cuts concern a read after which its thread blocks at once, without touching memory.
// If the read is not maximal no revisit can change it, and whatever the other threads go on to do
// they can also do while it is pending, so the graph is dropped. If it is maximal, it is put off
// (a `Wait`) until there is a new write to offer it.
#include "checker/explore/Explorer.h"

#include "checker/base/Invariant.h"

#include <algorithm>
#include <bit>

namespace unfence {

static bool blocksAtOnce(const Event &E) {
  if (!E.Next.Quiet) return false;
  // A loop that starts after the event spins whatever the event read.
  return E.Next.Kind == ActionKind::Assume ||
         (E.Next.Kind == ActionKind::Spin && E.Next.Argument <= E.Index);
}

static bool hasRevisited(const Graph &G, const Event &Write) {
  return Write.Revisited != NoEvent && G.isLive(Write.Revisited);
}

Explorer::Explorer(Program &Code, Observer &Watcher, const Assignment &Orders, const Limits &Limit,
                   bool UseSymmetry, Model MemoryModel)
    : Code(Code), Watcher(Watcher), Limit(Limit), G(Orders, rulesOf(MemoryModel)),
      Siblings(Code, UseSymmetry), Ran(Code.mainOnlyPrepares()) {
  this->Limit.MaxEvents = std::min(Limit.MaxEvents, MaxEventsPerThread);
}

Explorer::Explorer(Program &Code, Observer &Watcher, Graph Start, const Limits &Limit)
    : Explorer(Code, Watcher, {}, Limit, false) {
  G = std::move(Start);
  G.markAllChanged();
  NumFixed = G.poolSize();
  G.forEachEvent([&](EventId, const Event &E) {
    if (E.Kind == EventKind::Guess) Writers |= 1U << indexOf(E.Writer);
  });
}

Explorer::Outcome Explorer::runOn(ThreadId Reader, std::optional<EventId> Source) {
  if (!Source) {
    visit();
  } else {
    const Action &Next = G.last(Reader).Next;
    G.declare(Next);
    ++NumFixed;
    if (G.slotOf(*Source) >= floorOf(Reader, Next.Location))
      readFrom({Reader, *Source, std::nullopt, false});
  }
  return Stopped ? Outcome::Stopped : Outcome::Exhausted;
}

Explorer::Outcome Explorer::run(WorkSplit *Part) {
  Route = Part;
  visitStep(G.addStart(ThreadId(0)));
  if (Siblings.isUnsound()) return Outcome::SymmetryUnsound;
  return Stopped && !TaskDone ? Outcome::Stopped : Outcome::Exhausted;
}

bool Explorer::canMove(ThreadId T) const {
  const Event &Last = G.last(T);
  switch (Last.Next.Kind) {
  case ActionKind::Spin:
  case ActionKind::Assume:
  case ActionKind::Halt:
    return false;
  case ActionKind::Join:
    return G.hasEnded(ThreadId(Last.Next.Argument));
  default:
    break;
  }
  if (Symmetry::awaitsSibling(G, Last)) return false;
  const Wait *Waiting = G.currentWait(T);
  return Waiting == nullptr ||
         std::ranges::any_of(G.location(Last.Next.Location).Writes,
                             [&](EventId Write) { return indexOf(Write) >= Waiting->Stamp; });
}

uint32_t Explorer::fromFirstThatCanMove(uint32_t Threads) const {
  while (Threads != 0 && !canMove(ThreadId(std::countr_zero(Threads)))) Threads &= Threads - 1;
  return Threads;
}

void Explorer::visit() {
  if (!Route) return advance();
  if (!Route->enter()) return;
  advance();
  if (!Route->leave() && !Stopped) Stopped = TaskDone = true;
}

void Explorer::advance() {
  // Threads start at once, so that few revisits lose a start and have to repeat it.
  if (const uint32_t Unstarted = G.unstartedThreads(); Unstarted != 0)
    return visitStep(G.addStart(ThreadId(std::countr_zero(Unstarted))));
  uint32_t Candidates = fromFirstThatCanMove(G.runningThreads() & Writers);
  if (Candidates == 0) Candidates = fromFirstThatCanMove(G.runningThreads());
  if (Candidates == 0) {
    Stopped |= !Watcher.finished(G, endingOf(G));
    return;
  }
  const auto T = ThreadId(std::countr_zero(Candidates));
  const Action &Next = G.last(T).Next;
  switch (Next.Kind) {
  case ActionKind::Load:
  case ActionKind::Rmw:
  case ActionKind::Cas:
    return visitRead(T);
  case ActionKind::Store:
    G.declare(Next);
    return visitWrite({T, Next.Location, Next.Operand, Next.Order});
  case ActionKind::Fence:
    return visitStep(G.addStep(T, EventKind::Fence));
  case ActionKind::Spawn:
    return visitStep(G.addStep(T, EventKind::Spawn));
  case ActionKind::Join:
    return visitStep(G.addStep(T, EventKind::Join));
  case ActionKind::Call:
    return visitStep(G.addStep(T, EventKind::Call));
  case ActionKind::Return:
    return visitStep(G.addStep(T, EventKind::Return));
  case ActionKind::Observe:
    return visitStep(G.addStep(T, EventKind::Observe));
  case ActionKind::Exit:
    return visitStep(G.addStep(T, EventKind::End));
  case ActionKind::Choose:
    return visitChoice(T);
  default:
    internalError("a blocked thread was scheduled");
  }
}

/// For an event with no alternatives. It has no outgoing edge, so the graph stays consistent.
void Explorer::visitStep(EventId Added) {
  Siblings.relate(G, Added);
  if (G[Added].Kind == EventKind::End || resume(Added)) visit();
  G.pop();
}

void Explorer::visitChoice(ThreadId T) {
  const uint32_t Count = G.last(T).Next.Argument;
  for (uint32_t Choice = 0; Choice < Count && !Stopped; ++Choice) {
    const EventId Added = G.addStep(T, EventKind::Choice, Choice);
    if (resume(Added) && (Choice == 0 || !blocksAtOnce(G[Added]))) visit();
    G.pop();
  }
}

/// The earliest slot that the thread's next access may read, or be placed after.
unsigned Explorer::floorOf(ThreadId T, LocationId L) const {
  const Event &Last = G.last(T);
  return std::max(G.coherenceFloor(Last.HappensBefore, L), Symmetry::floorOf(G, Last, L));
}

void Explorer::visitRead(ThreadId T) {
  G.declare(G.last(T).Next);
  const LocationId L = G.last(T).Next.Location;
  const Wait *Current = G.currentWait(T);
  const std::optional<Wait> Waiting = Current ? std::optional(*Current) : std::nullopt;
  const unsigned Floor = floorOf(T, L);
  const unsigned Latest = G.location(L).Writes.size();
  // An update can take a write from another only by a revisit that loses the other, and with it
  // the chain of updates that read from it. One that has itself revisited is never lost.
  bool Taken = false;
  for (unsigned Slot = Latest + 1; Slot-- > Floor && !Stopped;) {
    const EventId Source = G.writeAt(L, Slot);
    if (Slot < Latest) {
      const Event &Rival = G[G.writeAt(L, Slot + 1)];
      Taken = G.followsItsSource(Rival) &&
              (Taken || hasRevisited(G, Rival) || Rival.isIn(G.last(T).Prefix));
    }
    if (!Waiting || (Source != NoEvent && indexOf(Source) >= Waiting->Stamp))
      readFrom({T, Source, std::nullopt, Taken});
    else if (Slot == Latest) // Still the write that made the thread wait.
      visitWait(T, Waiting->Blocked, Waiting->IterationStart);
  }
}

void Explorer::readFrom(const Reading &R) {
  const Event &Last = G.last(R.Thread);
  const Action &Next = Last.Next;
  if (Next.Kind == ActionKind::Load) return readOnly(R, Next.Order, false);
  const Value Old = G.valueAt(Next.Location, G.slotOf(R.Source));
  const OrderRef FailureOrder = Next.FailureOrder;
  // A failed compare-exchange writes nothing, so it is a read with the failure order.
  if (Next.Kind == ActionKind::Cas && Old != Next.Expected) return readOnly(R, FailureOrder, false);

  const bool Weak = Next.Weak;
  const bool MayFail = Last.NumSpurious < Limit.MaxSpurious;
  if (!R.Taken) update(R, Old);
  if (!Weak || Stopped) return;
  if (!MayFail)
    LimitedSpurious = true;
  else if (Symmetry::allowsSpuriousFailure(G, G.last(R.Thread), R.Source))
    readOnly(R, FailureOrder, true);
}

/// Returns `NoEvent`, having added nothing, if the read would make the graph inconsistent.
EventId Explorer::addRead(const Reading &R, OrderRef Order, bool Exclusive, bool Spurious) {
  const EventId Added =
      G.addRead(R.Thread, G.last(R.Thread).Next.Location, R.Source, Order, Exclusive);
  if (!Axiom.holdsAfter(G, Added)) {
    G.pop();
    return NoEvent;
  }
  Event &E = G[Added];
  E.Spurious = Spurious;
  E.NumSpurious += Spurious;
  if (R.Stamp) {
    E.Stamp = *R.Stamp;
    G[R.Source].Revisited = Added;
  }
  Siblings.relate(G, Added);
  return Added;
}

void Explorer::readOnly(const Reading &R, OrderRef Order, bool Spurious) {
  const EventId Added = addRead(R, Order, false, Spurious);
  if (Added == NoEvent) return;
  if (resume(Added)) {
    if (blocksAtOnce(G[Added])) return visitBlockedRead(R, Added);
    visit();
  }
  G.pop();
}

void Explorer::update(const Reading &R, Value Old) {
  const Action &Next = G.last(R.Thread).Next;
  const Writing W{R.Thread, Next.Location, updatedValue(Next, Old), Next.Order};
  if (W.Data == Old && Next.Kind == ActionKind::Rmw) {
    // If this ends an idle iteration, its write can be left out: those who would read it read the
    // same value with less synchronisation. The trial graph need not be an execution, so a fault
    // in it is ignored; a real one comes up again below.
    const EventId Trial = addRead(R, W.Order, false, false);
    if (Trial == NoEvent) return;
    const Action After = Code.resume(G, Trial);
    G[Trial].Next = After;
    // A restart is asked for only once.
    if (After.Kind == ActionKind::Halt && Code.fault().What == Fault::Kind::Restart)
      Stopped |= !Watcher.faulted(G, Trial, Code.fault());
    if (After.Kind == ActionKind::Spin && blocksAtOnce(G[Trial])) {
      Ran.note(G, G[Trial]);
      return visitBlockedRead(R, Trial);
    }
    G.pop();
  }
  if (addRead(R, W.Order, true, false) == NoEvent) return;
  visitWrite(W);
  G.pop();
}

/// Goes on from a read after which its thread blocks at once, and removes the read.
void Explorer::visitBlockedRead(const Reading &R, EventId Added) {
  const Event &E = G[Added];
  const bool Maximal = !E.Spurious && G.slotOf(E.Source) == G.location(E.Location).Writes.size();
  const ActionKind Blocked = E.Next.Kind;
  const uint32_t IterationStart = E.Next.Argument;
  // A revisited read stays. Were it to wait, it would be offered writes that revisit it directly
  // in the graph that it came from.
  if (Maximal && R.Stamp) visit();
  G.pop();
  if (Maximal && !R.Stamp) visitWait(R.Thread, Blocked, IterationStart);
}

void Explorer::visitWait(ThreadId T, ActionKind Blocked, uint32_t IterationStart) {
  G.addWait(T, Blocked, IterationStart);
  visit();
  G.popWait();
}

/// Calls `Continue(EventId)` with the write in each consistent place after slot `Floor`.
template <typename Fn> void Explorer::placeWrite(const Writing &W, unsigned Floor, Fn Continue) {
  const unsigned Latest = G.location(W.Location).Writes.size();
  unsigned Ceiling = Latest;
  if (const Event &Last = G.last(W.Thread); Last.resumesThread()) {
    Floor = std::max(Floor, floorOf(W.Thread, W.Location));
  } else {
    Ceiling = G.slotOf(Last.Source);
    Floor = std::max(Floor, Ceiling);
  }
  for (unsigned After = Ceiling + 1; After-- > Floor && !Stopped;) {
    // Atomicity: nothing comes between a read-modify-write and the write that it read.
    if (After < Latest && G.followsItsSource(G[G.writeAt(W.Location, After + 1)])) continue;
    const EventId Added = G.addWrite(W.Thread, W.Location, W.Data, W.Order, After);
    if (Axiom.holdsAfter(G, Added)) {
      Siblings.relate(G, Added);
      if (resume(Added)) Continue(Added);
    }
    G.pop();
  }
}

void Explorer::visitWrite(const Writing &W) {
  placeWrite(W, 0, [&](EventId) { visit(); });
  if (!Stopped) revisitReads(W);
}

/// Whether an event was added the way that the search would add it again after a revisit by a
/// write with this prefix: last in modification order among the earlier events and the prefix.
bool Explorer::isMaximal(EventId Id, const VectorClock &Prefix) const {
  const Event &E = G[Id];
  if (E.Kind == EventKind::Choice) return E.Data == 0;
  if (!E.isAccess()) return true;
  const auto IsPrevious = [&](EventId Write) {
    return indexOf(Write) < E.Stamp || G[Write].isIn(Prefix);
  };
  unsigned Slot = E.Slot;
  if (E.Kind == EventKind::Read) {
    if (E.Spurious || (E.Source != NoEvent && !IsPrevious(E.Source))) return false;
    Slot = G.slotOf(E.Source);
  } else if (hasRevisited(G, E)) {
    return false;
  }
  const std::vector<EventId> &Writes = G.location(E.Location).Writes;
  return std::none_of(Writes.begin() + Slot, Writes.end(), IsPrevious);
}

void Explorer::revisitReads(const Writing &W) {
  const Event &Last = G.last(W.Thread);
  const VectorClock Prefix = Symmetry::prefixOfNextWrite(G, Last);
  const size_t First = Revisits.size();
  uint32_t Oldest = ~0U;
  for (const EventId Read : G.location(W.Location).Reads) {
    if (G[Read].isIn(Prefix) || G[Read].Stamp < NumFixed) continue;
    Revisits.push_back(Read);
    Oldest = std::min(Oldest, G[Read].Stamp);
  }
  if (Revisits.size() == First) return;

  // A revisit loses the read and all later events outside the prefix, so it must start after the
  // newest of them that is not maximal.
  for (unsigned I = G.numThreads(); I-- > 0;) {
    const std::vector<EventId> &Own = G.events(ThreadId(I));
    for (size_t Index = Own.size(); Index-- > Prefix[ThreadId(I)];) {
      const uint32_t Stamp = G[Own[Index]].Stamp;
      if (Stamp < Oldest) break;
      if (!isMaximal(Own[Index], Prefix)) Oldest = Stamp + 1;
    }
  }

  for (; Revisits.size() > First; Revisits.pop_back()) {
    const ThreadId Reader = G[Revisits.back()].Thread;
    const uint32_t Stamp = G[Revisits.back()].Stamp;
    if (Stamp < Oldest || Stopped) continue;
    const Graph::Cut Mark = G.cut(Stamp, Prefix);
    placeWrite(W, floorOf(Reader, W.Location),
               [&](EventId Added) { readFrom({Reader, Added, Stamp, false}); });
    G.restore(Mark);
  }
}

/// Runs the thread on after an event. Returns whether to explore further from there.
bool Explorer::resume(EventId Added) {
  if (Siblings.isUnsound() || (++NumResumes % 4096 == 0 && !Watcher.poll())) Stopped = true;
  if (Stopped) return false;
  Ran.note(G, G[Added]);
  const Action Next = Code.resume(G, Added);
  G[Added].Next = Next;
  if (Next.Kind == ActionKind::Halt) [[unlikely]] {
    // If the search goes on, no revisit may keep the fault and lose the other access.
    if (const auto &Earlier = Code.fault().Earlier; Earlier && G.hasGuesses())
      if (const EventId Other = lastEventFor(G, *Earlier); Other != NoEvent)
        G[Added].Prefix.join(G[Other].Prefix);
    Stopped |= !Watcher.faulted(G, Added, Code.fault());
  } else if (G[Added].Index >= Limit.MaxEvents) [[unlikely]] {
    Fault TooLong;
    TooLong.What = Fault::Kind::Limit;
    TooLong.Message = "a thread ran more than " + std::to_string(Limit.MaxEvents) +
                      " atomic operations, perhaps in a loop that changes something each time "
                      "round; raise --max-events";
    TooLong.Point = Next.Point;
    G[Added].Next.Kind = ActionKind::Halt;
    Stopped |= !Watcher.faulted(G, Added, TooLong);
  }
  return !Stopped;
}

Coverage Explorer::coverage() const {
  Coverage All = Ran.coverage();
  Code.addEdgesTo(All);
  return All;
}

} // namespace unfence
