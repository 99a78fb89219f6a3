// Propagates, along the graph, the reads that each event follows and those that happen before it.
#include "checker/models/LoadBuffering.h"

#include <bit>

namespace unfence {

void LoadBufferingFinder::Known::add(const Graph &G, const Event &E, MemoryOrder Order,
                                     const Known &Source, Bits Own) {
  // An update's read leaves here what its write has to pass on.
  const Bits Continued = std::exchange(Released, 0), EarlierUpdates = std::exchange(Updates, 0);
  if (!E.Exclusive) Before |= Own;
  if (E.Kind == EventKind::Read) {
    Released = Source.Released;
    Updates = Source.Updates;
    const Bits Offered = E.Exclusive ? Released : Released | Updates;
    if (acquires(Order))
      Before |= Offered;
    else if (Offered != 0 && !G.actionOf(E).Inert)
      Acquirable |= Offered;
  } else if (E.Kind == EventKind::Write) {
    Released = releases(Order) ? Before : Fenced != 0 && !G.actionOf(E).Inert ? Fenced : 0;
    if (!E.Exclusive) return;
    Released |= Continued;
    Updates = releases(Order) ? EarlierUpdates | Own : EarlierUpdates;
    Before |= Own;
  } else if (E.Kind == EventKind::Fence) {
    if (acquires(Order)) Before |= Acquirable;
    if (releases(Order)) Fenced = Before;
  } else {
    Before |= Source.Before;
  }
}

/// Follows what the orders as written would have kept.
void LoadBufferingFinder::compare(const Graph &G, const Event &E, const Sets &Source, Bits Itself,
                                  size_t Word, Sets &Own) {
  const MemoryOrder Now = E.Ref.under(Orders), Was = E.Ref.under(Written);
  Own.AsWritten.add(G, E, Was, Source.AsWritten, Itself);
  const bool IsExternal = E.Source != NoEvent && G[E.Source].Thread != E.Thread;
  if (IsExternal) Own.Weakened |= Source.WeakenedOut;
  Own.WeakenedOut = Own.Weakened;
  if (E.Kind == EventKind::Read && !acquires(Now)) {
    const Bits Entered = Itself | (IsExternal ? Source.Follows : 0);
    Own.Open |= Entered;
    if (acquires(Was)) Own.Opened |= Entered;
  } else if (E.Kind == EventKind::Write && !releases(Now)) {
    // An update keeps its own order. Its read is never the first event of a thread.
    const Sets &Earlier = E.Exclusive ? setsOf(G[E.Previous].Previous)[Word] : Own;
    Own.WeakenedOut |= releases(Was) ? Earlier.Open : Earlier.Opened;
  } else if (E.Kind == EventKind::Fence) {
    // Any fence keeps a read before a write.
    if (Now != MemoryOrder::Relaxed) Own.Open = Own.Opened = 0;
    if (Was != MemoryOrder::Relaxed) Own.Opened = Own.Open;
  }
}

/// It would read another write, so what it has read does not count.
void LoadBufferingFinder::addFailedSwap(const Graph &G, EventId Id, size_t Word) {
  const Event &E = G[Id];
  const Sets &Earlier = setsOf(E.Previous)[Word];
  for (Bits Racing = Earlier.Loose & readsOf(E.Location, Word); Racing != 0; Racing &= Racing - 1) {
    const Action &Swap = G.actionOf(E);
    if (Swap.Kind != ActionKind::Cas) return;
    const int Bit = std::countr_zero(Racing);
    const EventId Read = Reads[64 * Word + Bit].first;
    bool CouldSucceed = false;
    for (unsigned Slot = 0; G[Read].Exclusive && Slot <= G.slotOf(G[Read].Source); ++Slot)
      CouldSucceed |= G.valueAt(E.Location, Slot) == Swap.Expected;
    const Bits Lost = releases(Swap.Order.under(Orders))    ? 0
                      : releases(Swap.Order.under(Written)) ? Earlier.Open
                                                            : Earlier.Opened;
    if (CouldSucceed)
      All.push_back(
          {Read, Id, ((Earlier.AsWritten.Before | Earlier.Weakened | Lost) >> Bit & 1) != 0});
  }
}

void LoadBufferingFinder::add(const Graph &G, EventId Id) {
  const Event &E = G[Id];
  if (E.isAccess() && ReadsAt.size() <= indexOf(E.Location) * Words)
    ReadsAt.resize((indexOf(E.Location) + 1) * Words);
  static constexpr Sets None{};
  for (size_t Word = 0; Word < Words; ++Word) {
    const bool IsRead = E.Kind == EventKind::Read;
    const Bits Itself = IsRead && Reads.size() / 64 == Word ? Bits(1) << Reads.size() % 64 : 0;
    // An update's read joins happens-before only after its write.
    const size_t Last = Reads.size() - 1;
    const bool EndsUpdate = E.Kind == EventKind::Write && G.followsItsSource(E);
    const Bits Updated = EndsUpdate && Last / 64 == Word ? Bits(1) << Last % 64 : 0;
    const Sets &Source = E.Source == NoEvent ? None : setsOf(E.Source)[Word];
    Sets &Own = setsOf(Id)[Word] = E.Previous == NoEvent ? None : setsOf(E.Previous)[Word];
    Own.Now.add(G, E, E.Ref.under(Orders), Source.Now, Itself | Updated);
    Own.Follows |= Source.Follows | Itself;
    Own.Loose |= Source.Loose;
    if (IsRead) {
      readsOf(E.Location, Word) |= Itself;
      Own.Loose |= Source.Now.Before & ~readsOf(E.Location, Word);
    }
    Own.Loose &= ~Own.Now.Before;
    if (!IsAsWritten) compare(G, E, Source, Itself | Updated, Word, Own);

    if (IsRead && !E.Exclusive) addFailedSwap(G, Id, Word);
    if (E.Kind != EventKind::Write) continue;
    for (Bits Racing = Own.Loose & readsOf(E.Location, Word); Racing != 0; Racing &= Racing - 1) {
      const int Bit = std::countr_zero(Racing);
      All.push_back({Reads[64 * Word + Bit].first, Id,
                     ((Own.AsWritten.Before | Own.WeakenedOut) >> Bit & 1) != 0});
    }
  }
  if (E.Kind == EventKind::Read) Reads.emplace_back(Id, E.Location);
  Serials.push_back(E.Serial);
}

void LoadBufferingFinder::forgetFrom(size_t First) {
  Serials.resize(First);
  for (; !Reads.empty() && indexOf(Reads.back().first) >= First; Reads.pop_back())
    readsOf(Reads.back().second, (Reads.size() - 1) / 64) &= ~(Bits(1) << (Reads.size() - 1) % 64);
  while (!All.empty() && indexOf(All.back().Write) >= First) All.pop_back();
}

const std::vector<LoadBufferingRace> &LoadBufferingFinder::find(const Graph &G) {
  // The pool is a stack, so whatever lies below an event that was seen has been seen too.
  size_t Valid = std::min<size_t>(Serials.size(), G.poolSize());
  while (Valid > 0 && Serials[Valid - 1] != G[EventId(Valid - 1)].Serial) --Valid;
  if (Orders != G.orders()) {
    Orders = G.orders();
    IsAsWritten = Orders == Written;
    Valid = 0;
  }
  forgetFrom(Valid);
  while (true) {
    if (Table.size() < G.poolSize() * Words) Table.resize(G.poolSize() * Words);
    while (Serials.size() < G.poolSize() && Reads.size() < 64 * Words)
      add(G, EventId(Serials.size()));
    if (Serials.size() == G.poolSize()) break;
    forgetFrom(0);
    ReadsAt.clear();
    Words *= 2;
  }
  Live.clear();
  for (const LoadBufferingRace &Race : All)
    if (G.isLive(Race.Write)) Live.push_back(Race);
  return Live;
}

} // namespace unfence
