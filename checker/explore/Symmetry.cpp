// Decides when sibling threads are still tied.
#include "checker/explore/Symmetry.h"

#include <algorithm>
#include <unordered_map>

namespace unfence {

constexpr uint8_t Compared = 1, OnCycle = 2;

/// Whether a new write closes a cycle in program order, reads-from and modification order.
static bool closesCycle(const Graph &G, const Event &Write) {
  if (Write.Slot == G.location(Write.Location).Writes.size()) return false;
  const Event &Successor = G[G.writeAt(Write.Location, Write.Slot + 1)];
  VectorClock Reached = Write.Prefix;
  for (VectorClock Followed; Followed != Reached && !Successor.isIn(Reached);) {
    for (unsigned I = 0; I < G.numThreads(); ++I) {
      const auto T = ThreadId(I);
      for (unsigned Index = Followed[T]; Index < Reached[T]; ++Index)
        if (const Event &E = G[G.events(T)[Index]]; E.Kind == EventKind::Write && E.Slot > 1)
          Reached.join(G[G.writeAt(E.Location, E.Slot - 1)].Prefix);
      Followed.set(T, Reached[T]);
    }
  }
  return Successor.isIn(Reached);
}

bool Symmetry::mayBeUnsound(const std::vector<Mark> &All) {
  std::unordered_map<uint64_t, uint64_t> Merged;
  return std::ranges::any_of(
      All, [&](const Mark &M) { return (Merged[M.Address] |= M.Flag) == (Compared | OnCycle); });
}

void Symmetry::mark(const Graph &G, const Event &Access, uint8_t Flag) {
  const LocationId L = Access.Location;
  if (indexOf(L) >= Flags.size()) Flags.resize(indexOf(L) + 1);
  if ((Flags[indexOf(L)] & Flag) == 0) Marks.push_back({G.actionOf(Access).Address, Flag});
  Flags[indexOf(L)] |= Flag;
  Unsound |= Flags[indexOf(L)] == (Compared | OnCycle);
}

void Symmetry::relateEnabled(Graph &G, EventId Added) {
  Event &E = G[Added];
  if (E.Kind == EventKind::Write && closesCycle(G, E)) mark(G, E, OnCycle);

  EventId OtherId = NoEvent;
  if (E.Kind != EventKind::Start)
    OtherId = counterpart(G, G[E.Previous]);
  else if (const std::optional<ThreadId> Sibling = Code.siblingOf(E.Thread))
    OtherId = G.events(*Sibling).front();
  if (OtherId == NoEvent) return;

  const Event &Other = G[OtherId];
  // Threads that are alike do alike. These are not, whatever the program said.
  if (Other.Kind != E.Kind) {
    Unsound = true;
    return;
  }
  // A revisit must not keep half of a read-modify-write.
  const bool IsHalf = Other.Kind == EventKind::Read && Other.Exclusive;
  E.Prefix.join(IsHalf ? G[G.events(Other.Thread)[Other.Index + 1]].Prefix : Other.Prefix);
  const bool Shared = E.isAccess() && E.Location == Other.Location;
  if (Shared) mark(G, E, Compared);
  // Tied threads that access different locations are each in memory that only they know.
  const bool Tied = E.Kind == EventKind::Read
                        ? Shared && E.Source == Other.Source && E.Spurious == Other.Spurious
                        : !Shared && E.Kind != EventKind::Spawn;
  if (Tied) E.Twin = OtherId;
}

} // namespace unfence
