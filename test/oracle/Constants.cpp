// Tries every modification order and every source for each location, and combines the locations.
#include "test/oracle/Constants.h"

#include <algorithm>
#include <utility>

namespace unfence::oracle {

unsigned ConstantCode::site(Operation Op) {
  Site New;
  New.Op = Op;
  const bool IsWeak = Op != Operation::Fence && Dice.percent(WeakPercent);
  New.Written = IsWeak ? MemoryOrder::Relaxed : Dice.order(Op);
  if (Op == Operation::CasFailure) {
    New.Success = SiteId(P.Sites.size() - 1);
    const MemoryOrder Most = strongestFailure(P.Sites.back().Written);
    if (!isAtLeast(Most, New.Written)) New.Written = Most;
  }
  P.Sites.push_back(New);
  return P.Sites.size() - 1;
}

Statement ConstantCode::fence() { return {.What = Do::Fence, .Site = site(Operation::Fence)}; }

Statement ConstantCode::load(int Location) {
  return {.What = Do::Load,
          .Target = Location,
          .Result = NumRegistersUsed++,
          .Site = site(Operation::Load)};
}

Statement ConstantCode::store(int Location) {
  return {.What = Do::Store,
          .Target = Location,
          .Operand = {.Plus = 1 + Dice.below(2)},
          .Site = site(Operation::Store)};
}

Statement ConstantCode::update(int Location) {
  Statement S{.What = Dice.percent(25) ? Do::Cas : Do::Rmw,
              .Target = Location,
              .Result = NumRegistersUsed++,
              .Operand = {.Plus = 1 + Dice.below(2)},
              .Expected = {.Plus = Dice.below(3)},
              .Op = Dice.percent(50) ? RmwOp::Add : RmwOp::Exchange};
  S.Site = site(S.What == Do::Cas ? Operation::Cas : Operation::Rmw);
  if (S.What == Do::Cas) site(Operation::CasFailure);
  return S;
}

Statement ConstantCode::read(int Location) {
  return Dice.percent(25) ? update(Location) : load(Location);
}

Statement ConstantCode::write(int Location) {
  return Dice.percent(25) ? update(Location) : store(Location);
}

Litmus generateConstants(Random &Dice) {
  const int Workers = std::array{2, 2, 2, 3, 3, 4}[Dice.below(6)];
  const int Locations = std::max(2, Workers - Dice.below(2) + Dice.percent(Workers < 4 ? 20 : 0));
  Litmus P;
  P.Threads.resize(Workers + 1);
  P.IsCopy.resize(Workers + 1);
  ConstantCode Code(P, Dice);
  for (int T = 1; T <= Workers; ++T) {
    Block &Own = P.Threads[T];
    Own = {Code.read(T % Locations), Code.write((T + 1) % Locations)};
    for (int Left = Dice.below(Workers == 2 ? 4 : 2); Left > 0; --Left) {
      const int Where = Dice.below(Locations), Place = Dice.below(Own.size() + 1);
      Own.insert(Own.begin() + Place, Dice.percent(20)   ? Code.fence()
                                      : Dice.percent(50) ? Code.read(Where)
                                                         : Code.write(Where));
    }
    Code.endThread();
  }
  for (const Do What : {Do::Spawn, Do::Join})
    for (int T = 1; T <= Workers; ++T) P.Threads[0].push_back({.What = What, .Target = T});
  for (int L = 0; L < Locations; ++L)
    if (Dice.percent(40)) P.Threads[0].push_back(Code.load(L));
  return P;
}

namespace {

constexpr size_t MaxCandidates = 1500, MaxTried = 6000;

class CycleEnumerator {
public:
  explicit CycleEnumerator(const Litmus &P) : P(P), Relaxed(P.Sites.size(), MemoryOrder::Relaxed) {}

  std::optional<std::vector<Candidate>> run() {
    unsigned NumSwaps = 0;
    for (const Block &Thread : P.Threads)
      NumSwaps += std::ranges::count(Thread, Do::Cas, &Statement::What);
    for (unsigned Failing = 0; Failing < 1U << NumSwaps && !GaveUp; ++Failing) {
      layOut(Failing);
      for (int L = 0; L < NumAtomics; ++L) findWays(L);
      combine(0);
    }
    return GaveUp ? std::nullopt : std::optional(std::move(Found));
  }

private:
  /// One bit for each compare-exchange.
  void layOut(unsigned Failing) {
    X = {};
    Origins.clear();
    Ends.clear();
    const auto Add = [&](const Node &E, const Statement *S) {
      X.Events.push_back(E);
      Origins.push_back(S);
    };
    for (unsigned T = 0; T < P.Threads.size(); ++T) {
      const unsigned First = X.Events.size();
      Add({.Thread = T}, nullptr);
      for (const Statement &S : P.Threads[T]) {
        const bool Fails = S.What == Do::Cas && (std::exchange(Failing, Failing >> 1) & 1) != 0;
        const bool Updates = (S.What == Do::Rmw || S.What == Do::Cas) && !Fails;
        const int Site = static_cast<int>(S.Site) + Fails;
        if (S.What == Do::Load || Updates || Fails)
          Add({Node::Kind::Read, T, S.Target, 0, Site}, &S);
        if (S.What == Do::Store || Updates) Add({Node::Kind::Write, T, S.Target, 0, Site}, &S);
        X.Events.back().Update |= Updates;
        if (S.What == Do::Fence) Add({.What = Node::Kind::Fence, .Thread = T, .Site = Site}, &S);
        if (Origins.back() != &S) Add({.Thread = T}, &S);
      }
      Ends.emplace_back(First, X.Events.size());
      Add({.Thread = T}, nullptr);
    }
    for (unsigned I = 0; I < X.Events.size(); ++I) {
      const Statement *S = Origins[I];
      if (S && S->What == Do::Spawn) X.Events[Ends[S->Target].first].Source = static_cast<int>(I);
      if (S && S->What == Do::Join) X.Events[I].Source = static_cast<int>(Ends[S->Target].second);
    }
  }

  /// Relaxed accesses of one location constrain no other.
  void findWays(int L) {
    Ways[L].clear();
    Execution Alone = X;
    std::vector<int> &Order = Alone.ModificationOrder[L];
    std::vector<int> Loads;
    for (unsigned I = 0; I < X.Events.size(); ++I) {
      Node &E = Alone.Events[I];
      if (E.Location != None && E.Location != L) E = {.Thread = E.Thread};
      if (E.What == Node::Kind::Write) Order.push_back(static_cast<int>(I));
      if (E.What == Node::Kind::Read && !X.Events[I + 1].Update)
        Loads.push_back(static_cast<int>(I));
    }
    do
      if (setValues(Alone, Order)) pickSources(Alone, L, Loads);
    while (!GaveUp && std::ranges::next_permutation(Order).found);
  }

  /// Returns false if the order runs against a thread, or makes a compare-exchange fail.
  bool setValues(Execution &Alone, const std::vector<int> &Order) const {
    std::array<int, MaxSize> LatestOf{};
    int Before = None;
    for (const int Write : Order) {
      Node &E = Alone.Events[Write];
      const Statement &S = *Origins[Write];
      const int Old = Before == None ? 0 : Alone.Events[Before].Data;
      const std::optional<int> New =
          E.Update ? storedBy({Step::Kind::Statement, &S, S.Operand.Plus, S.Expected.Plus}, {Old})
                   : S.Operand.Plus;
      if (!New || std::exchange(LatestOf[E.Thread], Write) > Write) return false;
      E.Data = *New;
      if (E.Update) {
        Alone.Events[Write - 1].Source = Before;
        Alone.Events[Write - 1].Data = Old;
      }
      Before = Write;
    }
    return true;
  }

  void pickSources(Execution &Alone, int L, std::span<const int> Loads) {
    if (Loads.empty()) {
      GaveUp |= ++NumTried > MaxTried;
      if (Axioms(Alone, Relaxed).coherence()) Ways[L].push_back(Alone);
      return;
    }
    const std::vector<int> &Order = Alone.ModificationOrder[L];
    const Statement &S = *Origins[Loads.front()];
    Node &Read = Alone.Events[Loads.front()];
    for (size_t At = 0; At <= Order.size() && !GaveUp; ++At) {
      Read.Source = At == 0 ? None : Order[At - 1];
      Read.Data = At == 0 ? 0 : Alone.Events[Read.Source].Data;
      if (S.What != Do::Cas || Read.Data != S.Expected.Plus)
        pickSources(Alone, L, Loads.subspan(1));
    }
  }

  void combine(int L) {
    if (L == NumAtomics) return record();
    for (const Execution &Way : Ways[L]) {
      if (GaveUp) return;
      X.ModificationOrder[L] = Way.ModificationOrder[L];
      for (unsigned I = 0; I < X.Events.size(); ++I)
        if (X.Events[I].Location == L) X.Events[I] = Way.Events[I];
      combine(L + 1);
    }
  }

  void record() {
    FinalState Result(P.Threads.size());
    for (unsigned I = 0; I < X.Events.size(); ++I)
      if (const Node &E = X.Events[I]; E.What == Node::Kind::Read)
        Result[E.Thread][Origins[I]->Result] = E.Data;
    Found.push_back({X, Result, Ends});
    GaveUp |= Found.size() > MaxCandidates;
  }

  const Litmus &P;
  Assignment Relaxed;
  Execution X;
  /// The statement of each event.
  std::vector<const Statement *> Origins;
  std::vector<Edge> Ends;
  std::array<std::vector<Execution>, NumAtomics> Ways;
  std::vector<Candidate> Found;
  size_t NumTried = 0;
  bool GaveUp = false;
};

} // namespace

std::optional<std::vector<Candidate>> enumerateWithCycles(const Litmus &P) {
  return CycleEnumerator(P).run();
}

} // namespace unfence::oracle
