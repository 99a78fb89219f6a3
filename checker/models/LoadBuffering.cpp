// Propagates, along the graph, the reads that each event follows and those that it is kept after.
#include "checker/models/LoadBuffering.h"

#include <bit>

namespace unfence {

static bool isForwarded(const Graph &G, const Event &E) {
  return E.Kind == EventKind::Read && E.Source != NoEvent && G[E.Source].Thread == E.Thread &&
         !G[E.Source].Exclusive;
}

void HazardFinder::add(const Graph &G, EventId Id) {
  const Event &E = G[Id];
  const MemoryOrder Order = E.Ref.under(Orders);
  // A path runs through a thread from a read to a write, which any fence keeps in order.
  const bool IsFence = E.Kind == EventKind::Fence && Order != MemoryOrder::Relaxed;
  const bool Releases = IsFence || E.Kind == EventKind::Spawn || E.Kind == EventKind::End ||
                        (E.Kind == EventKind::Write && releases(Order));
  const bool Acquires = IsFence || E.Kind == EventKind::Start || E.Kind == EventKind::Join ||
                        (E.Kind == EventKind::Read && acquires(Order));
  const bool Forwarded = isForwarded(G, E);

  for (size_t Word = 0; Word < Words; ++Word) {
    Sets Own = E.Previous == NoEvent ? Sets() : setsOf(E.Previous)[Word];
    Own.Kept = Releases ? Own.ThreadSoFar : Own.ThreadAcquired;
    if (E.isAccess() && !Forwarded)
      for (EventId Same = E.Previous; Same != NoEvent && Own.Kept != Own.ThreadSoFar;
           Same = G[Same].Previous)
        if (G[Same].isAccess() && G[Same].Location == E.Location) {
          Own.Kept |= setsOf(Same)[Word].Kept;
          if (!isForwarded(G, G[Same])) break;
        }
    if (E.Source != NoEvent && !Forwarded) {
      Own.Follows |= setsOf(E.Source)[Word].Follows;
      Own.Kept |= setsOf(E.Source)[Word].Kept;
    }
    if (E.Kind == EventKind::Read && Reads.size() / 64 == Word) {
      Own.Follows |= uint64_t(1) << Reads.size() % 64;
      Own.Kept |= uint64_t(1) << Reads.size() % 64;
    }
    Own.ThreadSoFar |= Own.Kept;
    if (Acquires) Own.ThreadAcquired |= Own.Kept;
    setsOf(Id)[Word] = Own;

    if (E.Kind != EventKind::Write) continue;
    for (uint64_t Loose = Own.Follows & ~Own.Kept; Loose != 0; Loose &= Loose - 1)
      if (const EventId Read = Reads[64 * Word + std::countr_zero(Loose)];
          G[Read].Location == E.Location)
        All.push_back({Read, Id});
  }
  if (E.Kind == EventKind::Read) Reads.push_back(Id);
  Serials.push_back(E.Serial);
}

const std::vector<HazardPair> &HazardFinder::find(const Graph &G, const Assignment &NewOrders) {
  // The pool is a stack, so whatever lies below an event that was seen has been seen too.
  size_t Valid = std::min<size_t>(Serials.size(), G.poolSize());
  while (Valid > 0 && Serials[Valid - 1] != G[EventId(Valid - 1)].Serial) --Valid;
  if (Orders != NewOrders) {
    Orders = NewOrders;
    Valid = 0;
  }
  while (true) {
    Serials.resize(Valid);
    while (!Reads.empty() && indexOf(Reads.back()) >= Valid) Reads.pop_back();
    while (!All.empty() && indexOf(All.back().Write) >= Valid) All.pop_back();
    if (Table.size() < G.poolSize() * Words) Table.resize(G.poolSize() * Words);
    while (Serials.size() < G.poolSize() && Reads.size() < 64 * Words)
      add(G, EventId(Serials.size()));
    if (Serials.size() == G.poolSize()) break;
    Words *= 2;
    Valid = 0;
  }
  Live.clear();
  for (const HazardPair &Pair : All)
    if (G.isLive(Pair.Write)) Live.push_back(Pair);
  return Live;
}

} // namespace unfence
