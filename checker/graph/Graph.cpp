// Adds and removes events, and keeps happens-before up to date.
#include "checker/graph/Graph.h"

#include <algorithm>

namespace unfence {

static bool isScFence(const Event &E) {
  return E.Kind == EventKind::Fence && E.Order == MemoryOrder::SeqCst;
}

static uint64_t NextSerial = 1;

static uint32_t bitOf(ThreadId T) { return 1U << indexOf(T); }

void Graph::declare(const Action &Access) {
  if (indexOf(Access.Location) >= Locations.size()) Locations.resize(indexOf(Access.Location) + 1);
  Locations[indexOf(Access.Location)].Initial = Access.Initial;
}

unsigned Graph::coherenceFloor(const VectorClock &View, LocationId L) const {
  const Location &Loc = location(L);
  unsigned Floor = Loc.Writes.size();
  while (Floor > 0 && !(*this)[Loc.Writes[Floor - 1]].isIn(View)) --Floor;
  if (Floor == Loc.Writes.size()) return Floor;
  for (const EventId Id : Loc.Reads)
    if (const Event &Read = (*this)[Id]; Read.isIn(View))
      Floor = std::max(Floor, slotOf(Read.Source));
  return Floor;
}

MemoryOrder Graph::orderOf(EventKind Kind, OrderRef Ref) const {
  const MemoryOrder Order = Ref.under(Orders);
  if (Kind == EventKind::Read) return strongerOf(Order, Rules.LeastRead);
  return Kind == EventKind::Write ? strongerOf(Order, Rules.LeastWrite) : Order;
}

Event &Graph::append(ThreadId T, EventKind Kind, OrderRef Ref) {
  if (PoolSize == Pool.size()) [[unlikely]]
    Pool.resize(std::max<size_t>(64, 2 * Pool.size()));
  Event &E = Pool[PoolSize];
  E.Serial = NextSerial++;
  E.Previous = LastOf[indexOf(T)];
  E.Source = E.Twin = E.Revisited = NoEvent;
  E.Stamp = PoolSize++;
  E.Ref = Ref;
  E.Order = orderOf(Kind, Ref);
  E.Index = events(T).size();
  E.NumSpurious = E.Previous == NoEvent ? 0 : (*this)[E.Previous].NumSpurious;
  E.Thread = T;
  E.Kind = Kind;
  E.Exclusive = E.Spurious = false;
  return E;
}

EventId Graph::finish(Event &E) {
  VectorClock Prefix = E.Previous == NoEvent ? VectorClock() : (*this)[E.Previous].Prefix;
  if (E.Source != NoEvent) Prefix.join((*this)[E.Source].Prefix);
  E.Prefix = Prefix;
  E.Prefix.set(E.Thread, E.Index + 1);
  E.HappensBefore = E.Previous == NoEvent ? VectorClock() : (*this)[E.Previous].HappensBefore;
  synchronise(E);
  const auto Id = EventId(PoolSize - 1);
  link(Id);
  return Id;
}

/// Adds to the event's view what it synchronises with. The view already has program order.
void Graph::synchronise(Event &E) {
  E.LastReleaseFence = E.Previous == NoEvent ? NoEvent : (*this)[E.Previous].LastReleaseFence;
  switch (E.Kind) {
  case EventKind::Start:
  case EventKind::Join:
    if (E.Source != NoEvent) E.HappensBefore.join((*this)[E.Source].HappensBefore);
    break;
  case EventKind::Read:
    if (E.Source != NoEvent && acquires(E.Order)) E.HappensBefore.join((*this)[E.Source].Released);
    break;
  case EventKind::Guess:
    if (acquires(E.Order)) E.HappensBefore.join(E.Released);
    break;
  case EventKind::Fence:
    if (releases(E.Order)) E.LastReleaseFence = EventId(&E - Pool.data());
    // An acquire fence makes an acquire of every read since the last such fence.
    for (EventId Id = E.Previous; Id != NoEvent && acquires(E.Order); Id = (*this)[Id].Previous) {
      const Event &Earlier = (*this)[Id];
      if (Earlier.Kind == EventKind::Guess && !actionOf(Earlier).Inert)
        E.HappensBefore.join(Earlier.Released);
      if (Earlier.Kind == EventKind::Fence && acquires(Earlier.Order)) break;
      if (Earlier.Kind == EventKind::Read && Earlier.Source != NoEvent && !actionOf(Earlier).Inert)
        E.HappensBefore.join((*this)[Earlier.Source].Released);
    }
    break;
  default:
    break;
  }
  E.HappensBefore.set(E.Thread, E.Index + 1);
  if (E.Kind != EventKind::Write) return;

  if (releases(E.Order))
    E.Released = E.HappensBefore;
  else if (E.LastReleaseFence != NoEvent && !actionOf(E).Inert)
    E.Released = (*this)[E.LastReleaseFence].HappensBefore;
  else
    E.Released = VectorClock();
  // Only a read-modify-write continues a release sequence (C++20).
  if (!E.Exclusive) return;
  if (const Event &Read = (*this)[E.Previous]; Read.Source != NoEvent)
    E.Released.join((*this)[Read.Source].Released);
  else if (Read.Kind == EventKind::Guess)
    E.Released.join(Read.Released);
}

/// Enters an event in its thread and, at `Event::Slot`, in its location.
void Graph::link(EventId Id) {
  const Event &E = (*this)[Id];
  Threads[indexOf(E.Thread)].push_back(Id);
  LastOf[indexOf(E.Thread)] = Id;
  if (E.isAccess()) {
    Location &Loc = Locations[indexOf(E.Location)];
    std::vector<EventId> &List = E.Kind == EventKind::Write ? Loc.Writes : Loc.Reads;
    List.push_back(Id);
    for (size_t I = List.size() - 1; I >= E.Slot; --I) {
      List[I] = List[I - 1];
      (*this)[List[I]].Slot = I + 1;
    }
    List[E.Slot - 1] = Id;
  } else if (E.Kind == EventKind::Spawn) {
    const uint32_t Child = actionOf(E).Argument;
    SpawnOf[Child] = Id;
    NumThreads = std::max(NumThreads, Child + 1);
    Unstarted |= events(ThreadId(Child)).empty() ? bitOf(ThreadId(Child)) : 0;
  } else if (E.Kind == EventKind::Start) {
    Unstarted &= ~bitOf(E.Thread);
    Running |= bitOf(E.Thread);
  } else if (E.Kind == EventKind::End) {
    Running &= ~bitOf(E.Thread);
  } else if (isScFence(E)) {
    ++NumScFences;
  }
}

/// The event keeps its slot, so linking in the reverse order gives back the same graph.
void Graph::unlink(EventId Id) {
  const Event &E = (*this)[Id];
  Threads[indexOf(E.Thread)].pop_back();
  LastOf[indexOf(E.Thread)] = E.Previous;
  ChangedThreads |= bitOf(E.Thread);
  if (E.isAccess()) {
    Location &Loc = Locations[indexOf(E.Location)];
    std::vector<EventId> &List = E.Kind == EventKind::Write ? Loc.Writes : Loc.Reads;
    for (size_t I = E.Slot; I < List.size(); ++I) {
      List[I - 1] = List[I];
      (*this)[List[I]].Slot = I;
    }
    List.pop_back();
  } else if (E.Kind == EventKind::Spawn) {
    SpawnOf[actionOf(E).Argument] = NoEvent;
    Unstarted &= ~bitOf(ThreadId(actionOf(E).Argument));
  } else if (E.Kind == EventKind::Start) {
    Unstarted |= spawnOf(E.Thread) != NoEvent ? bitOf(E.Thread) : 0;
    Running &= ~bitOf(E.Thread);
  } else if (E.Kind == EventKind::End) {
    Running |= bitOf(E.Thread);
  } else if (isScFence(E)) {
    --NumScFences;
  }
}

EventId Graph::addStart(ThreadId T) {
  Event &E = append(T, EventKind::Start, {});
  E.Source = spawnOf(T);
  return finish(E);
}

EventId Graph::addStep(ThreadId T, EventKind Kind, Value Data) {
  Event &E = append(T, Kind, Kind == EventKind::Fence ? last(T).Next.Order : OrderRef());
  E.Data = Data;
  if (Kind == EventKind::Join) E.Source = Threads[actionOf(E).Argument].back();
  return finish(E);
}

EventId Graph::addRead(ThreadId T, LocationId L, EventId Source, OrderRef Ref, bool Exclusive) {
  Event &E = append(T, EventKind::Read, Ref);
  E.Location = L;
  E.Source = Source;
  E.Data = Source == NoEvent ? location(L).Initial : (*this)[Source].Data;
  E.Slot = location(L).Reads.size() + 1;
  E.Exclusive = Exclusive;
  return finish(E);
}

EventId Graph::addWrite(ThreadId T, LocationId L, Value Data, OrderRef Ref, unsigned After) {
  Event &E = append(T, EventKind::Write, Ref);
  E.Location = L;
  E.Data = Data;
  E.Slot = After + 1;
  E.Exclusive = !(*this)[E.Previous].resumesThread();
  return finish(E);
}

EventId Graph::addGuess(ThreadId T, LocationId L, const GuessedWrite &Guess, OrderRef Ref,
                        bool Exclusive) {
  Event &E = append(T, EventKind::Guess, Ref);
  E.Location = L;
  E.Data = Guess.Data;
  E.Writer = Guess.Writer;
  E.Released = Guess.Released;
  E.Exclusive = Exclusive;
  ++NumGuesses;
  return finish(E);
}

void Graph::fulfil(std::span<const std::pair<EventId, EventId>> GuessesAndWrites) {
  for (const auto &[Guess, Write] : GuessesAndWrites) {
    Event &E = (*this)[Guess];
    E.Kind = EventKind::Read;
    E.Source = Write;
    std::vector<EventId> &Reads = Locations[indexOf(E.Location)].Reads;
    Reads.push_back(Guess);
    E.Slot = Reads.size();
    --NumGuesses;
  }
  ReadsAhead = true;
  for (bool Grew = true; std::exchange(Grew, false);)
    forEachEvent([&](EventId Id, const Event &E) {
      VectorClock Prefix = E.Prefix;
      for (const EventId Before : {E.Previous, E.Source})
        if (Before != NoEvent) Prefix.join((*this)[Before].Prefix);
      Grew |= std::exchange((*this)[Id].Prefix, Prefix) != Prefix;
    });
  reorder(Assignment(Orders));
}

void Graph::pop() {
  unlink(EventId(PoolSize - 1));
  --PoolSize;
}

void Graph::addWait(ThreadId T, ActionKind Blocked, uint32_t IterationStart) {
  Waits.push_back({PoolSize, static_cast<uint32_t>(events(T).size()), IterationStart, Blocked, T});
}

const Wait *Graph::currentWait(ThreadId T) const {
  for (size_t I = Waits.size(); I-- > 0;)
    if (Waits[I].Thread == T) return Waits[I].Index == events(T).size() ? &Waits[I] : nullptr;
  return nullptr;
}

Graph::Cut Graph::cut(uint32_t Stamp, const VectorClock &Keep) {
  const Cut Mark{CutEvents.size(), CutWaits.size()};
  for (unsigned I = 0; I < NumThreads; ++I) {
    // Stamps ascend along a thread, so what goes is a suffix.
    const std::vector<EventId> &Own = Threads[I];
    const unsigned Kept = Keep[ThreadId(I)];
    while (Own.size() > Kept && (*this)[Own.back()].Stamp >= Stamp) {
      CutEvents.push_back(Own.back());
      unlink(Own.back());
    }
  }
  for (size_t I = Waits.size(); I-- > 0;) {
    if (Waits[I].Stamp <= Stamp) break;
    if (Keep.contains(Waits[I].Thread, Waits[I].Index)) continue;
    CutWaits.emplace_back(I, Waits[I]);
    Waits.erase(Waits.begin() + static_cast<ptrdiff_t>(I));
  }
  return Mark;
}

void Graph::restore(Cut Mark) {
  for (; CutEvents.size() > Mark.NumEvents; CutEvents.pop_back()) {
    link(CutEvents.back());
    ChangedThreads |= bitOf((*this)[CutEvents.back()].Thread);
  }
  for (; CutWaits.size() > Mark.NumWaits; CutWaits.pop_back())
    Waits.insert(Waits.begin() + static_cast<ptrdiff_t>(CutWaits.back().first),
                 CutWaits.back().second);
}

void Graph::truncate(const VectorClock &Keep) {
  (void)cut(0, Keep);
  CutEvents.clear();
  CutWaits.clear();
}

void Graph::reorder(const Assignment &NewOrders, std::span<const ExtraEdge> Extra) {
  Orders = NewOrders;
  ExtraEdges.assign(Extra.begin(), Extra.end());
  NumScFences = 0;
  forEachEvent([&](EventId Id, const Event &) {
    Event &E = (*this)[Id];
    E.Order = orderOf(E.Kind, E.Ref);
    E.HappensBefore = E.Released = VectorClock();
    NumScFences += isScFence(E);
  });
  // One pass is enough unless some edge runs against the order of ids.
  for (bool Grew = true; Grew;) {
    Grew = false;
    forEachEvent([&](EventId Id, const Event &) {
      Event &E = (*this)[Id];
      const std::pair Before(E.HappensBefore, E.Released);
      if (E.Previous != NoEvent) E.HappensBefore.join((*this)[E.Previous].HappensBefore);
      for (const auto &[From, To] : Extra)
        if (To == Id) E.HappensBefore.join((*this)[From].HappensBefore);
      synchronise(E);
      Grew |= (ReadsAhead || !Extra.empty()) && std::pair(E.HappensBefore, E.Released) != Before;
    });
  }
}

bool Graph::isCoherent() const {
  bool Coherent = true;
  forEachEvent([&](EventId, const Event &E) {
    if (!E.isAccess()) return;
    const unsigned Own = E.Kind == EventKind::Write ? E.Slot : slotOf(E.Source);
    Coherent &= coherenceFloor(E.HappensBefore, E.Location) <= Own;
    if (!ReadsAhead) return;
    if (E.Kind == EventKind::Read && E.Source != NoEvent)
      Coherent &= !E.isIn((*this)[E.Source].HappensBefore);
    if (E.Kind == EventKind::Write && E.Exclusive)
      Coherent &= slotOf((*this)[E.Previous].Source) + 1 == E.Slot;
  });
  return Coherent;
}

} // namespace unfence
