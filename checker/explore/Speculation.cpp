// Cuts a graph at a race, and closes the cycle again.
#include "checker/explore/Speculation.h"

#include "checker/base/Bytes.h"
#include "checker/models/Consistency.h"

#include <algorithm>

namespace unfence {
namespace {

/// `Event::Prefix` will not do: it has the edges of symmetry reduction, and none for a guess.
std::vector<bool> causesOf(const Graph &G, const std::vector<EventId> &Effects) {
  std::vector<bool> Causes(G.poolSize());
  for (const EventId Id : Effects) Causes[indexOf(Id)] = true;
  for (uint32_t I = Causes.size(); I-- > 0;) {
    if (!Causes[I]) continue;
    const Event &E = G[EventId(I)];
    for (const EventId Before : {E.Previous, E.Source})
      if (Before != NoEvent) Causes[indexOf(Before)] = true;
    for (unsigned T = 0; T < G.numThreads() && E.Kind == EventKind::Guess; ++T)
      for (const EventId Released : std::span(G.events(ThreadId(T))).first(E.Released[ThreadId(T)]))
        if (indexOf(Released) < I) Causes[indexOf(Released)] = true;
  }
  return Causes;
}

/// Copies a prefix of each thread, in ascending id.
class PrefixCopier {
public:
  PrefixCopier(const Graph &From, Graph &To) : From(From), To(To) {}

  [[nodiscard]] bool has(const Event &E) const { return E.Index < To.events(E.Thread).size(); }
  [[nodiscard]] EventId copyOf(EventId Id) const {
    return Id == NoEvent ? NoEvent : To.events(From[Id].Thread)[From[Id].Index];
  }
  /// Whether all that happens before the event is there.
  [[nodiscard]] bool isReadyFor(const Event &E) const {
    VectorClock Before = E.HappensBefore;
    Before.set(E.Thread, E.Index);
    return copiedOf(Before) == Before;
  }

  /// A read whose source is not there becomes a guess. A guess releases `Released` if that is set,
  /// and otherwise no more than is there.
  void copy(const Event &E, const VectorClock *Released = nullptr) {
    if (E.isAccess() || E.Kind == EventKind::Guess) To.declare(From.actionOf(E));
    Event &Copy = To[Released ? guess(E, E.Writer, *Released) : add(E)];
    Copy.Next = E.Next;
    Copy.Spurious = E.Spurious;
    Copy.NumSpurious = E.NumSpurious;
  }

private:
  [[nodiscard]] VectorClock copiedOf(VectorClock View) const {
    for (unsigned I = 0; I < From.numThreads(); ++I)
      View.set(ThreadId(I), std::min<size_t>(View[ThreadId(I)], To.events(ThreadId(I)).size()));
    return View;
  }

  EventId guess(const Event &Read, ThreadId Writer, const VectorClock &Released) {
    return To.addGuess(Read.Thread, Read.Location, {Read.Data, Writer, Released}, Read.Ref,
                       Read.Exclusive);
  }

  EventId add(const Event &E) {
    switch (E.Kind) {
    case EventKind::Start:
      return To.addStart(E.Thread);
    case EventKind::Guess:
      return guess(E, E.Writer, copiedOf(E.Released));
    case EventKind::Read:
      if (E.Source != NoEvent && !has(From[E.Source]))
        return guess(E, From[E.Source].Thread, copiedOf(From[E.Source].Released));
      return To.addRead(E.Thread, E.Location, copyOf(E.Source), E.Ref, E.Exclusive);
    case EventKind::Write: {
      const auto Earlier = std::span(From.location(E.Location).Writes).first(E.Slot - 1);
      const auto After = std::ranges::count_if(Earlier, [&](EventId Id) { return has(From[Id]); });
      return To.addWrite(E.Thread, E.Location, E.Data, E.Ref, After);
    }
    default:
      return To.addStep(E.Thread, E.Kind, E.Data);
    }
  }

  const Graph &From;
  Graph &To;
};

using Pairs = std::vector<std::pair<EventId, EventId>>;

bool fulfilFrom(const Graph &G, Pairs &Chosen, size_t Next,
                const std::function<bool(const Graph &)> &Visit) {
  if (Next == Chosen.size()) {
    Graph Whole = G;
    Whole.fulfil(Chosen);
    const bool HasCycle = std::ranges::any_of(
        Chosen, [&](const auto &Pair) { return G[Pair.first].isIn(Whole[Pair.second].Prefix); });
    return !HasCycle || !isConsistent(Whole) || Visit(Whole);
  }
  const Event &Guess = G[Chosen[Next].first];
  return std::ranges::all_of(G.location(Guess.Location).Writes, [&](EventId Write) {
    Chosen[Next].second = Write;
    return G[Write].Thread != Guess.Writer || G[Write].Data != Guess.Data ||
           fulfilFrom(G, Chosen, Next + 1, Visit);
  });
}

bool canOvertake(const Graph &G, const Event &Write, const Event &EarlyRead) {
  bool IsHeld = releases(Write.Order);
  for (EventId Id = Write.Previous; Id != NoEvent; Id = G[Id].Previous) {
    const Event &E = G[Id];
    IsHeld |= E.Kind == EventKind::Fence && E.Order != MemoryOrder::Relaxed;
    if (E.Source == NoEvent || G[E.Source].Thread == E.Thread ||
        !EarlyRead.isIn(G[E.Source].Prefix))
      continue;
    if (IsHeld || E.Kind != EventKind::Read || acquires(E.Order) || E.Location == Write.Location)
      return false;
  }
  return true;
}

} // namespace

std::optional<Speculation> speculate(const Graph &G, const LoadBufferingRace &Race) {
  const Event &Read = G[Race.Read];
  Speculation Result{Graph(G.orders(), G.rules()), Read.Thread, std::nullopt};
  PrefixCopier Copier(G, Result.Start);
  const std::vector<bool> Causes = causesOf(G, {Race.Write});
  for (uint32_t I = 0; I < Causes.size(); ++I) {
    const Event &E = G[EventId(I)];
    const bool IsFailedSwap = EventId(I) == Race.Write && E.Kind == EventKind::Read;
    if (!Causes[I] || &E == &Read || IsFailedSwap || !Copier.isReadyFor(E)) continue;
    // Later writes to the read's location move behind the one that it is to see, so whoever read
    // them has to read again.
    if (E.Source != NoEvent && !Copier.has(G[E.Source]) &&
        (!Read.isIn(G[E.Source].HappensBefore) || E.Location == Read.Location))
      continue;
    Copier.copy(E);
  }
  if (!Result.Start.hasGuesses()) return std::nullopt;
  if (Copier.has(G[Race.Write])) Result.Write = Copier.copyOf(Race.Write);
  return Result;
}

bool forEachFulfilment(const Graph &G, const std::function<bool(const Graph &)> &Visit) {
  Pairs Chosen;
  G.forEachEvent([&](EventId Id, const Event &E) {
    if (E.Kind == EventKind::Guess) Chosen.emplace_back(Id, NoEvent);
  });
  return fulfilFrom(G, Chosen, 0, Visit);
}

bool guessesMovedAddress(const Graph &G) {
  // No address is lower, and the blocks of one thread are no further apart.
  constexpr Value LeastAddress = Value(1) << 32, Reach = Value(1) << 29;
  bool Result = false;
  G.forEachEvent([&](EventId, const Event &Guess) {
    if (Guess.Kind != EventKind::Guess || Guess.Data < LeastAddress) return;
    const auto HasWriteWithin = [&](Value Distance) {
      return std::ranges::any_of(G.location(Guess.Location).Writes, [&](EventId Id) {
        return G[Id].Thread == Guess.Writer && G[Id].Index >= Guess.Released[Guess.Writer] &&
               G[Id].Data - Guess.Data + Distance <= 2 * Distance;
      });
    };
    Result |= HasWriteWithin(Reach) && !HasWriteWithin(0);
  });
  return Result;
}

std::optional<Graph> withFullReleases(const Graph &G, const Graph &Whole) {
  const auto IsSound = [&](const std::vector<EventId> &Effects) {
    const std::vector<bool> Causes = causesOf(G, Effects);
    for (uint32_t I = 0; I < Causes.size(); ++I)
      if (const Event &E = G[EventId(I)];
          Causes[I] && (E.HappensBefore != Whole[EventId(I)].HappensBefore ||
                        (E.resumesThread() && E.Next.Kind == ActionKind::Halt)))
        return false;
    return true;
  };
  std::vector<EventId> Effects;
  G.forEachEvent([&](EventId Id, const Event &E) {
    if (E.Kind != EventKind::Guess) return;
    // An update is copied with its write.
    Effects.push_back(G.events(E.Thread)[E.Index + unsigned{E.Exclusive}]);
    if (IsSound({Whole[Id].Source})) Effects.push_back(Whole[Id].Source);
  });
  if (!IsSound(Effects)) return std::nullopt;

  const std::vector<bool> Causes = causesOf(G, Effects);
  VectorClock Kept;
  G.forEachEvent([&](EventId Id, const Event &E) {
    if (Causes[indexOf(Id)]) Kept.set(E.Thread, E.Index + 1);
  });
  Graph Start(G.orders(), G.rules());
  PrefixCopier Copier(G, Start);
  G.forEachEvent([&](EventId Id, const Event &E) {
    if (!Causes[indexOf(Id)]) return;
    if (E.Kind != EventKind::Guess) return Copier.copy(E);
    VectorClock Released = Whole[Whole[Id].Source].Released;
    for (unsigned T = 0; T < G.numThreads(); ++T)
      Released.set(ThreadId(T), std::min(Released[ThreadId(T)], Kept[ThreadId(T)]));
    Copier.copy(E, &Released);
  });
  return Start;
}

bool needsOnlyReordering(const Graph &G) {
  bool Result = true;
  G.forEachEvent([&](EventId Id, const Event &E) {
    if (E.Source != NoEvent && E.Source > Id) Result &= canOvertake(G, G[E.Source], E);
  });
  return Result;
}

uint64_t fingerprintOf(const Graph &G) {
  std::string Bytes;
  for (unsigned T = 0; T < G.numThreads(); ++T) {
    if (G.events(ThreadId(T)).empty()) continue;
    pack(Bytes, T);
    pack(Bytes, G.events(ThreadId(T)).size());
    for (const EventId Id : G.events(ThreadId(T))) {
      const Event &E = G[Id];
      const uint32_t Place = E.Kind == EventKind::Write   ? E.Slot
                             : E.Kind == EventKind::Read  ? G.slotOf(E.Source)
                             : E.Kind == EventKind::Guess ? indexOf(E.Writer)
                                                          : 0;
      pack(Bytes, Place << 8 | static_cast<uint32_t>(E.Kind) << 1 | uint32_t{E.Spurious});
      if (E.Kind == EventKind::Guess || E.Kind == EventKind::Choice) pack(Bytes, E.Data);
    }
  }
  return std::hash<std::string>()(Bytes);
}

} // namespace unfence
