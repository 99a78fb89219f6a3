// Propagates, along the graph, the reads that each event follows and those that it is kept after.
#include "checker/LoadBuffering.h"

#include <bit>

namespace unfence {

const std::vector<HazardPair> &HazardFinder::find(const Graph &G, const Assignment &Orders) {
  Found.clear();
  Reads.clear();
  const size_t NumEvents = G.poolSize();
  Words = NumEvents / 64 + 1;
  Sets.assign((2 * NumEvents + 2 * size_t(G.numThreads())) * Words, 0);
  const auto FollowsOf = [&](EventId Id) { return setAt(2 * size_t(indexOf(Id))); };
  const auto KeptOf = [&](EventId Id) { return setAt(2 * size_t(indexOf(Id)) + 1); };

  G.forEachEvent([&](EventId Id, const Event &E) {
    uint64_t *Follows = FollowsOf(Id);
    uint64_t *Kept = KeptOf(Id);
    // What any earlier event of the thread is kept after, and what all later ones will be.
    uint64_t *ThreadSoFar = setAt(2 * (NumEvents + indexOf(E.Thread)));
    uint64_t *ThreadAcquired = ThreadSoFar + Words;

    const MemoryOrder Order = E.Ref.under(Orders);
    // A path runs through a thread from a read to a write, which any fence keeps in order.
    const bool IsFence = E.Kind == EventKind::Fence && Order != MemoryOrder::Relaxed;
    const bool Releases = IsFence || E.Kind == EventKind::Spawn || E.Kind == EventKind::End ||
                          (E.Kind == EventKind::Write && releases(Order));
    const bool Acquires = IsFence || E.Kind == EventKind::Start || E.Kind == EventKind::Join ||
                          (E.Kind == EventKind::Read && acquires(Order));

    if (E.Previous != NoEvent) merge(Follows, FollowsOf(E.Previous));
    merge(Kept, Releases ? ThreadSoFar : ThreadAcquired);
    if (E.Source != NoEvent) {
      merge(Follows, FollowsOf(E.Source));
      merge(Kept, KeptOf(E.Source));
    }
    if (E.isAccess()) {
      EventId Same = E.Previous;
      while (Same != NoEvent && !(G[Same].isAccess() && G[Same].Location == E.Location))
        Same = G[Same].Previous;
      if (Same != NoEvent) merge(Kept, KeptOf(Same));
    }
    if (E.Kind == EventKind::Read) {
      const uint64_t Bit = uint64_t(1) << (Reads.size() % 64);
      Follows[Reads.size() / 64] |= Bit;
      Kept[Reads.size() / 64] |= Bit;
      Reads.push_back(Id);
    }
    merge(ThreadSoFar, Kept);
    if (Acquires) merge(ThreadAcquired, Kept);

    if (E.Kind != EventKind::Write) return;
    for (size_t Word = 0; Word < Words; ++Word)
      for (uint64_t Loose = Follows[Word] & ~Kept[Word]; Loose != 0; Loose &= Loose - 1)
        if (const EventId Read = Reads[64 * Word + std::countr_zero(Loose)];
            G[Read].Location == E.Location)
          Found.push_back({Read, Id});
  });
  return Found;
}

} // namespace unfence
