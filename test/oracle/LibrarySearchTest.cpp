// Compares the searches on a library check with trying every client, execution and ordering.
//
// The library is a random `cell()`: `store` writes its argument and `load` returns what it read,
// among other accesses and fences through which they may synchronise.
#include "test/oracle/Assignments.h"
#include "test/oracle/Constants.h"
#include "test/oracle/Goals.h"
#include "test/oracle/LitmusProgram.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>

namespace unfence::oracle {
namespace {

constexpr unsigned Store = 0, Load = 1, Bound = 3;
/// The location that holds the value.
constexpr int Held = 0;

/// Thread 1 is the code of `store`, and thread 2 that of `load`.
Litmus generateCell(Random &Dice) {
  Litmus P;
  P.Threads = {{{.What = Do::Spawn, .Target = 1}, {.What = Do::Spawn, .Target = 2}}, {}, {}};
  P.IsCopy.resize(P.Threads.size());
  ConstantCode Code(P, Dice);
  for (const unsigned Op : {Store, Load}) {
    Block &Own = P.Threads[Op + 1] = {Op == Store ? Code.store(Held) : Code.load(Held)};
    for (int Left = Dice.below(3); Left > 0; --Left) {
      const int Where = 1 + Dice.below(2), Place = Dice.below(Own.size() + 1);
      Own.insert(Own.begin() + Place, Dice.percent(40)   ? Code.fence()
                                      : Dice.percent(50) ? Code.read(Where)
                                                         : Code.write(Where));
    }
    Code.endThread();
  }
  if (Dice.percent(60))
    for (Site &S : P.Sites) S.Written = MemoryOrder::SeqCst;
  return P;
}

Litmus clientOf(const Litmus &Cell, const Client &Calls) {
  Litmus P{{{}}, Cell.Sites, {}, {}};
  for (const PlannedCall &Call : Calls) {
    const int T = static_cast<int>(indexOf(Call.Thread));
    if (T == std::ssize(P.Threads)) {
      P.Threads[0].push_back({.What = Do::Spawn, .Target = T});
      P.Threads.emplace_back();
    } else {
      P.Threads[T].push_back({.What = Do::Call});
    }
    for (Statement S : Cell.Threads[Call.Op + 1]) {
      if (S.What == Do::Store && S.Target == Held) S.Operand.Plus = Call.Argument;
      P.Threads[T].push_back(S);
    }
    const Returned::Kind Kind = Call.Op == Load ? Returned::Kind::Int : Returned::Kind::Nothing;
    P.Threads[T].push_back({.What = Do::Return,
                            .Target = static_cast<int>(Kind),
                            .Operand = {.Register = Call.Op == Load ? 0 : NoRegister}});
  }
  P.IsCopy.resize(P.Threads.size());
  return P;
}

class CellHarness final : public Harness {
public:
  explicit CellHarness(const Litmus &Cell) : Cell(Cell) {}

  void select(unsigned, const Client &Calls, bool) override { Selected = clientOf(Cell, Calls); }
  Action resume(Graph &G, EventId Latest) override { return Code.resume(G, Latest); }
  [[nodiscard]] const Fault &fault() const override { return Code.fault(); }
  [[nodiscard]] bool mainOnlyPrepares() const override { return true; }
  [[nodiscard]] std::vector<std::string> libraryChecks() const override { return {"cell"}; }
  [[nodiscard]] LibraryInfo library() const override {
    return {.Ops = {{"store", true, ResultType::Void, ""}, {"load", false, ResultType::Int, ""}},
            .Spec = "cell",
            .SpecOptions = {}};
  }

private:
  const Litmus &Cell;
  Litmus Selected;
  LitmusProgram Code{Selected};
};

/// Whether some order of the calls that extends happens-before gives each load the latest value,
/// from a store that synchronises with it.
bool isLinearizable(const Client &Calls, const Candidate &C, const Axioms &A) {
  std::vector<unsigned> Order(Calls.size());
  std::iota(Order.begin(), Order.end(), 0);
  const auto IsLegal = [&] {
    std::optional<unsigned> Latest;
    for (unsigned I = 0; I < Order.size(); ++I) {
      const unsigned Call = Order[I];
      const Edge Own = C.Ends[Call + 1];
      for (unsigned J = 0; J < I; ++J)
        if (A.Hb.has(Own.second, C.Ends[Order[J] + 1].first)) return false;
      if (Calls[Call].Op == Store)
        Latest = Call;
      else if (C.Result[Call + 1][0] != (Latest ? Calls[*Latest].Argument : 0) ||
               (Latest && !A.Hb.has(C.Ends[*Latest + 1].first, Own.second)))
        return false;
    }
    return true;
  };
  do
    if (IsLegal()) return true;
  while (std::ranges::next_permutation(Order).found);
  return false;
}

/// Tries every set of edges from the return of one call to the start of another.
bool holdsForEveryOrdering(const Client &Calls, const Candidate &C, const Assignment &Orders,
                           bool AllowCycles, std::vector<Edge> Edges = {}, unsigned FirstPair = 0) {
  const Axioms A(C.X, Orders, Edges);
  if (!A.Hb.isIrreflexive() || !A.coherence() || !A.seqCst() || !(AllowCycles || A.noThinAir()))
    return true;
  if (!isLinearizable(Calls, C, A)) return false;
  Edges.emplace_back();
  for (unsigned Pair = FirstPair; Pair < Calls.size() * Calls.size(); ++Pair) {
    const unsigned From = 1 + Pair / Calls.size(), To = 1 + Pair % Calls.size();
    Edges.back() = {C.Ends[From].second, C.Ends[To].first};
    if (From != To && !A.Hb.has(Edges.back().first, Edges.back().second) &&
        !holdsForEveryOrdering(Calls, C, Orders, AllowCycles, Edges, Pair + 1))
      return false;
  }
  return true;
}

Comparison compareLibrary(const Litmus &Cell, Random &Dice) {
  constexpr size_t MaxExecutions = 400;
  const auto Accesses = [](const Statement &S) { return S.What != Do::Fence && S.Target == Held; };
  if (std::ranges::none_of(Cell.Threads[1], Accesses) ||
      std::ranges::none_of(Cell.Threads[2], Accesses))
    return {"", true, {}};
  std::vector<std::pair<Client, Candidate>> All;
  for (unsigned NumCalls = 1; NumCalls <= Bound; ++NumCalls)
    for (unsigned NumStores = 0; NumStores <= NumCalls; ++NumStores) {
      Client Calls;
      for (unsigned I = 1; I <= NumCalls; ++I)
        Calls.push_back({I <= NumStores ? Store : Load, static_cast<int>(I), ThreadId(I)});
      const std::optional<std::vector<Candidate>> Found =
          enumerateWithCycles(clientOf(Cell, Calls));
      if (!Found || All.size() + Found->size() > MaxExecutions) return {"", true, {}};
      for (const Candidate &C : *Found) All.emplace_back(Calls, C);
    }

  Settings Options;
  Options.Bound = Bound;
  Options.MemoryModel = Dice.percent(50) ? Model::Cxx : Model::Rc11;
  std::vector<Site> Sites = Cell.Sites;
  price(Sites, Dice);
  CellHarness Code(Cell);
  return compareGoals(Code, Sites, Options, [&](const Assignment &Orders) {
    return std::ranges::all_of(All, [&](const auto &Entry) {
      return holdsForEveryOrdering(Entry.first, Entry.second, Orders,
                                   Options.MemoryModel == Model::Cxx);
    });
  });
}

TEST(Oracle, LibrarySearch) { runCampaign(40, generateCell, compareLibrary); }

} // namespace
} // namespace unfence::oracle
