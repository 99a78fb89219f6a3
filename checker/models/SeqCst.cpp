// Searches psc for a cycle, working out each edge from the clocks when it is needed.
//
//   scb = po | po≠loc ; hb ; po≠loc | hb|loc | mo | rb
//   psc = ([SC] | [Fsc];hb?) ; scb ; ([SC] | hb?;[Fsc])  |  [Fsc] ; (hb | hb;eco;hb) ; [Fsc]
#include "checker/models/SeqCst.h"

#include <algorithm>

namespace unfence {
namespace {

bool isSc(const Event &E) { return E.Order == MemoryOrder::SeqCst; }

bool sharesLocation(const Event &Access, const Event &Other) {
  return Other.isAccess() && Other.Location == Access.Location;
}

/// The nearest event after an access in its thread that is not to the same location.
const Event *nextElsewhere(const Graph &G, const Event &Access) {
  const std::vector<EventId> &Own = G.events(Access.Thread);
  for (size_t I = Access.Index + 1; I < Own.size(); ++I)
    if (!sharesLocation(Access, G[Own[I]])) return &G[Own[I]];
  return nullptr;
}

/// There always is one: the thread's start.
const Event &previousElsewhere(const Graph &G, const Event &Access) {
  const Event *E = &G[Access.Previous];
  while (sharesLocation(Access, *E)) E = &G[E->Previous];
  return *E;
}

/// `Leaving` is `nextElsewhere` of `A`.
bool accessPrecedesAccess(const Graph &G, const Event &A, const Event *Leaving, const Event &B) {
  if (A.Location == B.Location)
    return A.isIn(B.HappensBefore) || (B.Kind == EventKind::Write && G.rankOf(A) < G.rankOf(B));
  return Leaving != nullptr && Leaving->isIn(B.HappensBefore) &&
         Leaving->isIn(previousElsewhere(G, B).HappensBefore);
}

bool accessPrecedesFence(const Graph &G, const Event &A, const Event &Fence) {
  const std::vector<EventId> &Writes = G.location(A.Location).Writes;
  return std::any_of(Writes.begin() + G.rankOf(A) / 2, Writes.end(),
                     [&](EventId Later) { return G[Later].isIn(Fence.HappensBefore); });
}

/// Whether the fence happens before an access that is before `B` in extended coherence order.
bool fenceIsBehind(const Graph &G, const Event &Fence, const Event &B) {
  const Location &Loc = G.location(B.Location);
  const unsigned Rank = G.rankOf(B);
  const auto Qualifies = [&](EventId Id) {
    return Fence.isIn(G[Id].HappensBefore) && G.rankOf(G[Id]) < Rank;
  };
  return std::ranges::any_of(Loc.Writes, Qualifies) || std::ranges::any_of(Loc.Reads, Qualifies);
}

bool fencePrecedesFence(const Graph &G, const Event &A, const Event &B) {
  for (unsigned T = 0; T < G.numThreads(); ++T)
    for (unsigned I = B.HappensBefore[ThreadId(T)]; I-- > 0;)
      if (const Event &E = G[G.events(ThreadId(T))[I]]; E.isAccess() && fenceIsBehind(G, A, E))
        return true;
  return false;
}

/// For seq_cst events of different threads. Happens-before counts as an edge wherever one end is
/// a fence. That is a little more than psc, but adds no cycle: the fence has a psc edge to (or
/// from) whatever comes next (or before) on it.
bool precedes(const Graph &G, const Event &A, const Event *Leaving, const Event &B) {
  if (A.isAccess() && B.isAccess()) return accessPrecedesAccess(G, A, Leaving, B);
  if (A.isIn(B.HappensBefore)) return true;
  if (A.isAccess()) return accessPrecedesFence(G, A, B);
  if (B.isAccess()) return B.Kind == EventKind::Write && fenceIsBehind(G, A, B);
  return fencePrecedesFence(G, A, B);
}

/// The first of a thread's first `Limit` events that `A` has an edge to. Program order leads on
/// from it to all the others. No edge runs against program order in a coherent graph.
EventId firstSuccessor(const Graph &G, const Event &A, const Event *Leaving, ThreadId T,
                       size_t Limit) {
  const std::vector<EventId> &Own = G.events(T);
  for (size_t I = A.HappensBefore[T]; I < Limit; ++I)
    if (const Event &B = G[Own[I]]; isSc(B) && (T == A.Thread || precedes(G, A, Leaving, B)))
      return Own[I];
  return NoEvent;
}

} // namespace

bool SeqCstAxiom::reachesItself(const Graph &G, EventId Added) {
  // What has been reached in a thread is everything from this index on.
  std::array<uint16_t, MaxThreads> Frontier{};
  for (unsigned T = 0; T < G.numThreads(); ++T) Frontier[T] = G.events(ThreadId(T)).size();
  const ThreadId Home = G[Added].Thread;
  Pending.assign(1, Added);
  while (!Pending.empty()) {
    const Event &A = G[Pending.back()];
    Pending.pop_back();
    const Event *Leaving = nextElsewhere(G, A);
    const auto Reach = [&](const Event &B) {
      if (B.Thread == Home) return true; // `Added` is its last event.
      const std::vector<EventId> &Own = G.events(B.Thread);
      for (uint16_t &End = Frontier[indexOf(B.Thread)]; End > B.Index; --End)
        if (isSc(G[Own[End - 1]])) Pending.push_back(Own[End - 1]);
      return false;
    };
    for (unsigned T = 0; T < G.numThreads(); ++T) {
      if (ThreadId(T) == A.Thread) continue;
      const EventId B = firstSuccessor(G, A, Leaving, ThreadId(T), Frontier[T]);
      if (B != NoEvent && Reach(G[B])) return true;
    }
  }
  return false;
}

bool SeqCstAxiom::findsCycle(const Graph &G, EventId From) {
  if (Colours[indexOf(From)] != Colour::Unvisited) return Colours[indexOf(From)] == Colour::Open;
  Colours[indexOf(From)] = Colour::Open;
  const Event &A = G[From];
  const Event *Leaving = A.isAccess() ? nextElsewhere(G, A) : nullptr;
  for (unsigned T = 0; T < G.numThreads(); ++T) {
    const EventId B = firstSuccessor(G, A, Leaving, ThreadId(T), G.events(ThreadId(T)).size());
    if (B != NoEvent && findsCycle(G, B)) return true;
  }
  Colours[indexOf(From)] = Colour::Closed;
  return false;
}

bool SeqCstAxiom::holds(const Graph &G) {
  Colours.assign(G.poolSize(), Colour::Unvisited);
  for (unsigned T = 0; T < G.numThreads(); ++T)
    for (const EventId Id : G.events(ThreadId(T)))
      if (isSc(G[Id]) && findsCycle(G, Id)) return false;
  return true;
}

} // namespace unfence
