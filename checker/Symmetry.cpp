// Decides when sibling threads are still tied.
#include "checker/Symmetry.h"

namespace unfence {

constexpr uint8_t Compared = 1, WrittenOutOfOrder = 2;

void Symmetry::mark(LocationId L, uint8_t Flag) {
  if (indexOf(L) >= Flags.size()) Flags.resize(indexOf(L) + 1);
  Flags[indexOf(L)] |= Flag;
  Unsound |= Flags[indexOf(L)] == (Compared | WrittenOutOfOrder);
}

void Symmetry::relateEnabled(Graph &G, EventId Added) {
  Event &E = G[Added];
  if (E.Kind == EventKind::Write && E.Slot < G.location(E.Location).Writes.size())
    mark(E.Location, WrittenOutOfOrder);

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
  E.Prefix.join(Other.Prefix);
  const bool Shared = E.isAccess() && E.Location == Other.Location;
  if (Shared) mark(E.Location, Compared);
  // Tied threads that access different locations are each in memory that only they know.
  const bool Tied = E.Kind == EventKind::Read
                        ? Shared && E.Source == Other.Source && E.Spurious == Other.Spurious
                        : !Shared && E.Kind != EventKind::Spawn;
  if (Tied) E.Twin = OtherId;
}

} // namespace unfence
