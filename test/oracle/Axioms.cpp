// Derives RC11's relations from an execution.
#include "test/oracle/Axioms.h"

#include <stdexcept>

namespace unfence::oracle {

std::vector<std::string> Execution::describe(unsigned NumThreads) const {
  std::vector<unsigned> Rank(Events.size());
  for (const std::vector<int> &Writes : ModificationOrder) {
    unsigned Count = 0;
    for (const int W : Writes) Rank[W] = Count += !Events[W].Idle;
  }
  std::vector<std::string> Text(NumThreads);
  for (unsigned I = 0; I < Events.size(); ++I) {
    const Node &E = Events[I];
    if (E.Idle || E.Plain) continue;
    std::string &Line = Text[E.Thread];
    if (E.What == Node::Kind::Choice) Line += " C" + std::to_string(E.Data);
    if (E.Location == None) continue;
    const int Write = E.What == Node::Kind::Write ? static_cast<int>(I) : E.Source;
    Line += E.What == Node::Kind::Write ? " Wx" : E.Spurious ? " Sx" : " Rx";
    Line += std::to_string(E.Location) + "=" + std::to_string(E.Data) + "@" +
            std::to_string(Write == None ? 0 : Rank[Write]);
  }
  return Text;
}

Axioms::Axioms(const Execution &X, const Assignment &Orders, std::span<const Edge> Extra)
    : Sb(X.Events.size()), Rf(Sb), Mo(Sb), Rb(Sb), Rmw(Sb), SameLocation(Sb), Threading(Sb),
      Eco(Sb), Hb(Sb), SwThroughLoads(Sb) {
  const unsigned Size = X.Events.size();
  if (Size > MaxSize) throw std::length_error("too many events for a relation");
  std::array<Set, NumLocations> At{};
  std::array<Set, MaxSize> Later{};
  for (unsigned I = Size; I-- > 0;) {
    const Node &E = X.Events[I];
    Sb.addAll(I, Later[E.Thread]);
    if (Later[E.Thread])
      if (const unsigned Next = std::countr_zero(Later[E.Thread]); X.Events[Next].Update)
        Rmw.add(I, Next);
    Later[E.Thread] |= only(I);
    if (E.Location != None) At[E.Location] |= only(I);
    if (E.What == Node::Kind::Read) Reads |= only(I);
    if (E.What == Node::Kind::Write) Writes |= only(I);
    if (E.What == Node::Kind::Fence) Fences |= only(I);
    if (E.Plain) Plain |= only(I);
    if (E.Source != None) (E.What == Node::Kind::Read ? Rf : Threading).add(E.Source, I);
    if (E.Site == None) continue;
    const MemoryOrder Order = Orders[E.Site];
    if (Order == MemoryOrder::SeqCst) Sc |= only(I);
    if (Order != MemoryOrder::Relaxed && Order != MemoryOrder::Release) Acquire |= only(I);
    if (Order != MemoryOrder::Relaxed && Order != MemoryOrder::Acquire) Release |= only(I);
  }
  for (const auto &[From, To] : Extra) Threading.add(From, To);
  for (const std::vector<int> &Order : X.ModificationOrder)
    for (unsigned I = 0; I < Order.size(); ++I)
      for (unsigned J = I + 1; J < Order.size(); ++J) Mo.add(Order[I], Order[J]);

  Rb = Rf.inverse() * Mo;
  for (unsigned I = 0; I < Size; ++I) {
    const Node &E = X.Events[I];
    if (E.Location != None) SameLocation.addAll(I, At[E.Location]);
    if (E.What == Node::Kind::Read && E.Source == None) Rb.addAll(I, At[E.Location] & Writes);
  }
  // Plain data adds nothing to happens-before unless it races, and then the race is the verdict.
  Set Atomics = 0;
  for (int L = 0; L < NumAtomics; ++L) Atomics |= At[L];
  for (Relation *R : {&Rf, &Mo, &Rb}) *R = R->between(Atomics, Atomics);
  Eco = (Rf | Mo | Rb).closure();

  const Relation Rs = (Rf * Rmw).closure().orSame().between(Writes & ~Plain, Everything);
  const auto SwThrough = [&](Set Readers) {
    return Sb.between(Fences, Everything).orSame().between(Release, Everything) * Rs *
           Rf.between(Everything, Readers) *
           Sb.between(Everything, Fences).orSame().between(Everything, Acquire);
  };
  Hb = (Sb | SwThrough(~Plain) | Threading).closure();
  SwThroughLoads = SwThrough(~Plain & ~Rmw.inverse().range());
}

bool Axioms::seqCst() const {
  if (!Sc) return true;
  // Plain accesses take no part in the detour through other locations. That only drops edges.
  const Relation Elsewhere = (Sb - SameLocation).between(~Plain, ~Plain);
  const Relation Scb = Sb | Elsewhere * Hb * Elsewhere | (Hb & SameLocation) | Mo | Rb;
  const Set ScFences = Sc & Fences;
  const Relation Base = Hb.between(ScFences, Everything).orSame().between(Sc, Everything) * Scb *
                        Hb.between(Everything, ScFences).orSame().between(Everything, Sc);
  const Relation OfFences =
      (Hb | Hb.between(ScFences, Everything) * Eco * Hb).between(ScFences, ScFences);
  return (Base | OfFences).isAcyclic();
}

Relation Axioms::afterReads() const {
  return Rmw | ((Sb - Rmw) | Rmw * SwThroughLoads) * Hb.orSame();
}

Relation Axioms::loadBufferingRaces() const {
  const Relation Steps = Sb | Rf | Threading, After = afterReads();
  Relation Races = Sb - Sb;
  for (Set Left = Reads & ~Plain; Left != 0; Left &= Left - 1) {
    const Set Read = Left & -Left, Outside = ~After.between(Read, Everything).range() & ~Read;
    const Relation Exits = (After * Rf).between(Read, Outside) - SameLocation;
    Races = Races | Exits * Steps.between(Outside, Outside).closure();
  }
  return (Races & SameLocation).between(Everything, Writes & ~Plain);
}

Relation Axioms::orderedSteps() const {
  const Set Barriers = Fences & (Acquire | Release);
  return (Sb.between(Acquire, Everything) | Sb.between(Everything, Release) |
          Sb.between(Everything, Barriers) * Sb | Rmw)
      .between(Reads & ~Plain, Writes & ~Plain);
}

Relation Axioms::racesAddedTo(const Axioms &Written) const {
  const Relation Path = (Sb | Rf | Threading).closure().orSame(), External = Rf - Sb;
  const Relation Weakened = (Path * External).orSame() * (Written.orderedSteps() - orderedSteps()) *
                            (External * Path).orSame();
  return loadBufferingRaces() & (Written.afterReads() | Weakened);
}

bool Axioms::hasRace() const {
  const Relation Unordered = SameLocation - (Hb | Hb.inverse()).orSame();
  return !(Unordered.between(Plain & Writes, Everything) | Unordered.between(Plain, Writes))
              .isEmpty();
}

} // namespace unfence::oracle
