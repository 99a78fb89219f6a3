// Runs the store-buffer machine greedily. No step disables another, so it gets to the end of every
// thread exactly if some schedule does.
#include "checker/models/Tso.h"

#include <algorithm>

namespace unfence {
namespace {

class StoreBuffers {
public:
  explicit StoreBuffers(const Graph &G) : G(G) {}

  bool run() {
    for (bool Moved = true; Moved;) {
      Moved = false;
      for (unsigned T = 0; T < G.numThreads(); ++T)
        while (drain(ThreadId(T)) || issue(ThreadId(T))) Moved = true;
    }
    for (unsigned T = 0; T < G.numThreads(); ++T)
      if (Drained[ThreadId(T)] != G.events(ThreadId(T)).size()) return false;
    return true;
  }

private:
  bool drain(ThreadId T) {
    if (Drained[T] == Issued[T]) return false;
    const Event &E = G[G.events(T)[Drained[T]]];
    if (E.Kind == EventKind::Write) {
      // It overwrites its predecessor, so that must be in memory, and all its readers done.
      const EventId Before = G.writeAt(E.Location, E.Slot - 1);
      const auto IsWaiting = [&](EventId Read) {
        return G[Read].Source == Before && !G[Read].isIn(Issued);
      };
      if ((Before != NoEvent && !G[Before].isIn(Drained)) ||
          std::ranges::any_of(G.location(E.Location).Reads, IsWaiting))
        return false;
    }
    Drained.set(T, Drained[T] + 1);
    return true;
  }

  [[nodiscard]] bool needsEmptyBuffer(const Event &E) const {
    if (E.Previous == NoEvent) return false;
    const Event &Before = G[E.Previous];
    return E.Exclusive || E.Kind == EventKind::Spawn || E.Kind == EventKind::End ||
           (E.Kind == EventKind::Fence && E.Order == MemoryOrder::SeqCst) ||
           (Before.Kind == EventKind::Write &&
            (Before.Exclusive || Before.Order == MemoryOrder::SeqCst)) ||
           // A compare-exchange is a locked instruction even when it fails.
           (E.Kind == EventKind::Read && G.actionOf(E).Kind != ActionKind::Load);
  }

  bool issue(ThreadId T) {
    if (Issued[T] == G.events(T).size()) return false;
    const EventId Id = G.events(T)[Issued[T]];
    const Event &E = G[Id];
    if (needsEmptyBuffer(E) && Drained[T] != Issued[T]) return false;
    if (E.Source != NoEvent && G[E.Source].Thread != T && !G[E.Source].isIn(Drained)) return false;
    for (const auto &[From, To] : G.extraEdges())
      if (To == Id && G[From].Thread != T && !G[From].isIn(Drained)) return false;
    Issued.set(T, Issued[T] + 1);
    return true;
  }

  const Graph &G;
  /// The events that have run, and those before the oldest write that is still in a buffer.
  VectorClock Issued, Drained;
};

} // namespace

bool satisfiesTso(const Graph &G) { return StoreBuffers(G).run(); }

} // namespace unfence
