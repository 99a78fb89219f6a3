// Lifts an execution to relations between calls, and searches the client orderings.
//
// With h the client's edges, closed as h;(so;h)*, the execution stays coherent exactly if h;com is
// irreflexive, and free of load buffering exactly if h;porf is acyclic. Every consistent h is made
// of edges that can each be added alone, so once the spec accepts the execution for a reason that
// tolerates all such edges, it accepts it for every client.
#include "checker/refinement/Refinement.h"

#include "checker/base/Invariant.h"
#include "checker/refinement/KeptSynchronisation.h"

#include <algorithm>
#include <string_view>

namespace unfence {

constexpr size_t MaxKnown = size_t(1) << 16;

CallEvents::CallEvents(const Graph &G, const Client &Calls) {
  require(Calls.size() <= MaxCalls, "too many calls in a client");
  size_t Index = 0;
  for (unsigned Call = 0; Call < Calls.size(); ++Call) {
    if (Call > 0 && Calls[Call].Thread != Calls[Call - 1].Thread) Index = 0;
    const std::vector<EventId> &Own = G.events(Calls[Call].Thread);
    if (Index >= Own.size()) continue;
    Start[Call] = Own[Index];
    while (Index < Own.size() && G[Own[Index]].Kind != EventKind::Return) ++Index;
    if (Index == Own.size()) {
      Pending |= only(Call);
      continue;
    }
    Return[Call] = Own[Index++];
    Results[Call] = resultOf(G, G[Return[Call]]);
    Finished |= only(Call);
  }
}

Refinement::Summary Refinement::summarise(const Graph &G, const CallEvents &Events,
                                          bool AllowLoadBuffering) {
  Summary Result;
  const CallSet Started = Events.Finished | Events.Pending;
  const auto StartedBefore = [&](const Event &E) {
    CallSet Set = 0;
    forEachCall(Started,
                [&](unsigned A) { Set |= CallSet(G[Events.Start[A]].isIn(E.HappensBefore) << A); });
    return Set;
  };
  // Rows are by the second call until the end.
  forEachCall(Events.Finished, [&](unsigned B) {
    Result.Synchronises.row(B) = StartedBefore(G[Events.Return[B]]);
    Result.Kinds[B] = Events.Results[B].What;
    Result.Numbers[B] = Events.Results[B].Number;
  });
  Result.Communicates = Result.Synchronises;

  Touched.clear();
  for (unsigned T = 0; T < G.numThreads(); ++T)
    for (const EventId Id : G.events(ThreadId(T)))
      if (G[Id].Kind == EventKind::Write && G[Id].Slot == 1) Touched.push_back(G[Id].Location);
  for (const LocationId L : Touched) {
    const Location &Loc = G.location(L);
    // For each rank, the calls that started before an access of lower rank.
    Masks.assign(2 * Loc.Writes.size() + 3, 0);
    for (const auto *List : {&Loc.Writes, &Loc.Reads})
      for (const EventId Id : *List) Masks[G.rankOf(G[Id]) + 1] |= StartedBefore(G[Id]);
    for (size_t Rank = 1; Rank < Masks.size(); ++Rank) Masks[Rank] |= Masks[Rank - 1];
    for (const auto *List : {&Loc.Writes, &Loc.Reads})
      for (const EventId Id : *List)
        forEachCall(Events.Finished, [&](unsigned B) {
          if (G[Id].isIn(G[Events.Return[B]].HappensBefore))
            Result.Communicates.row(B) |= Masks[G.rankOf(G[Id])];
        });
  }

  if (!AllowLoadBuffering) {
    // `Event::Prefix` will not do: it has the edges of symmetry reduction too.
    Masks.assign(G.poolSize(), 0);
    forEachCall(Started, [&](unsigned A) { Masks[indexOf(Events.Start[A])] = only(A); });
    G.forEachEvent([&](EventId Id, const Event &E) {
      for (const EventId Before : {E.Previous, E.Source})
        if (Before != NoEvent) Masks[indexOf(Id)] |= Masks[indexOf(Before)];
    });
    forEachCall(Events.Finished,
                [&](unsigned B) { Result.Causes.row(B) = Masks[indexOf(Events.Return[B])]; });
  }
  for (CallMatrix *Matrix : {&Result.Synchronises, &Result.Communicates, &Result.Causes})
    *Matrix = Matrix->inverse();
  return Result;
}

History Refinement::historyOf(const CallMatrix &Order) const {
  const CallMatrix &Direct = Lifted.Synchronises;
  return {.Calls = Calls,
          .Results = std::span(CurrentEvents->Results).first(Calls.size()),
          .Finished = CurrentEvents->Finished,
          .Pending = CurrentEvents->Pending,
          .Precedes = Order,
          .Synchronises = Direct | Direct.then(Order).then(Direct)};
}

/// Adds the edges that happens-before implies.
CallMatrix Refinement::close(CallMatrix Order) const {
  for (CallMatrix Before; Before != Order;) {
    Before = Order;
    Order = Order | Order.then(Lifted.Synchronises).then(Order);
  }
  return Order;
}

/// The edges that a closed, consistent order can take one at a time, seq_cst aside.
CallMatrix Refinement::addableTo(const CallMatrix &Order) const {
  const CallMatrix &So = Lifted.Synchronises;
  CallMatrix Conflicts = Lifted.Communicates | So.then(Order).then(Lifted.Communicates);
  Conflicts = Conflicts | Conflicts.then(Order).then(So);
  CallMatrix Causes = Lifted.Causes;
  for (CallMatrix Before; Before != Causes;) {
    Before = Causes;
    Causes = Causes | Causes.then(Order).then(Causes);
  }
  CallMatrix All;
  const CallSet Finished = CurrentEvents->Finished;
  forEachCall(Finished, [&](unsigned A) { All.row(A) = Finished; });
  return All.without((Conflicts | Causes).inverse()).without(Order);
}

bool Refinement::satisfiesSeqCst(const CallMatrix &Order) {
  bool HasSeqCst = Current->rules().Allows != nullptr;
  Current->forEachEvent(
      [&](EventId, const Event &E) { HasSeqCst |= E.Order == MemoryOrder::SeqCst; });
  if (!HasSeqCst) return true;
  UsedSeqCst = true;
  std::vector<ExtraEdge> Edges;
  Order.forEachEdge([&](unsigned A, unsigned B) {
    Edges.emplace_back(CurrentEvents->Return[A], CurrentEvents->Start[B]);
  });
  WithEdges = *Current;
  WithEdges.reorder(Current->orders(), Edges);
  require(WithEdges.isCoherent(), "a client ordering broke coherence");
  return Axiom.holds(WithEdges);
}

/// Searches the closed orders that contain `Order` and nothing of `Excluded`.
std::optional<CallMatrix> Refinement::findBreach(const CallMatrix &Order, CallMatrix Excluded) {
  const CallMatrix Addable = addableTo(Order).without(Excluded);
  const std::optional<CallMatrix> Tolerated =
      Specification.explain(historyOf(Order), Addable.without(Addable.inverse()));
  // More edges cannot mend the seq_cst axiom, so it is enough to check it here.
  if (!Tolerated) return satisfiesSeqCst(Order) ? std::optional(Order) : std::nullopt;

  std::optional<CallMatrix> Result;
  Addable.without(*Tolerated).forEachEdge([&](unsigned A, unsigned B) {
    if (Result) return;
    CallMatrix Larger = Order;
    Larger.add(A, B);
    Larger = close(Larger);
    if ((Larger & Excluded).empty()) Result = findBreach(Larger, Excluded);
    Excluded.add(A, B);
  });
  return Result;
}

Refinement::Breach Refinement::minimise(CallMatrix Order, const CallMatrix &Forced) {
  Order = Order.without(Forced);
  // Edges that others imply go first, so that the short ones are what remains.
  const CallMatrix Implied = Order & (Order | Forced).then(Order | Forced);
  for (const CallMatrix &Round : {Implied, Order.without(Implied)})
    Round.forEachEdge([&](unsigned A, unsigned B) {
      Order.remove(A, B);
      if (Specification.explain(historyOf(close(Order | Forced)), {})) Order.add(A, B);
    });
  History Lenient = historyOf(close(Order | Forced));
  Lenient.PendingMustBlock = false;
  return {Order, Lenient.Pending != 0 && Specification.explain(Lenient, {}).has_value()};
}

std::optional<Refinement::Breach> Refinement::check(const Graph &G, bool AllowLoadBuffering) {
  const CallEvents Events(G, Calls);
  if (std::optional<Breach> Found = checkHistory(G, Events, AllowLoadBuffering)) return Found;
  if (Specification.KeepsSynchronisation &&
      !lostSynchronisation(G, Events, Specification.Written, WithEdges).empty())
    return Breach();
  if (Specification.Inspect && !Specification.Inspect(G)) return Breach();
  return std::nullopt;
}

std::optional<Refinement::Breach> Refinement::checkHistory(const Graph &G, const CallEvents &Events,
                                                           bool AllowLoadBuffering) {
  Lifted = summarise(G, Events, AllowLoadBuffering);

  if (NumMisses >= Known.size() && Known.size() < MaxKnown)
    Known.resize(std::max<size_t>(64, 4 * Known.size()));
  static_assert(std::has_unique_object_representations_v<Summary>);
  const std::string_view Bytes(reinterpret_cast<const char *>(&Lifted), sizeof Lifted);
  std::optional<Summary> &Slot = Known[std::hash<std::string_view>()(Bytes) & (Known.size() - 1)];
  if (Slot == Lifted) return std::nullopt;
  ++NumMisses;

  Current = &G;
  CurrentEvents = &Events;
  UsedSeqCst = false;
  CallMatrix Forced;
  forEachCall(Events.Finished, [&](unsigned B) {
    for (unsigned A = 0; A < B; ++A)
      if (Calls[A].Thread == Calls[B].Thread) Forced.add(A, B);
  });
  std::optional<Breach> Result;
  if (const std::optional<CallMatrix> Order = findBreach(close(Forced), {}))
    Result = minimise(*Order, Forced);
  else if (!UsedSeqCst)
    Slot = Lifted;
  Current = nullptr;
  CurrentEvents = nullptr;
  return Result;
}

} // namespace unfence
