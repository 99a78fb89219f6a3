// Compares the explorer, its graphs and symmetry reduction with the axioms.
#include "test/oracle/Campaign.h"
#include "test/oracle/LitmusProgram.h"

#include <gtest/gtest.h>

namespace unfence::oracle {
namespace {

std::string text(const Description &Threads) {
  std::string Text;
  for (unsigned T = 0; T < Threads.size(); ++T)
    Text += "\n  thread " + std::to_string(T) + ":" + Threads[T];
  return Text;
}

void expectSame(const std::set<Description> &Expected, const std::set<Description> &Found,
                const std::string &What, Comparison &Result) {
  for (const Description &D : Expected)
    if (!Found.contains(D)) Result.Disagreement = "missed " + What + text(D);
  for (const Description &D : Found)
    if (!Expected.contains(D)) Result.Disagreement = "invented " + What + text(D);
}

/// Sorts each run of copies.
std::set<Description> upToRenaming(const Litmus &P, const std::set<Description> &Executions) {
  std::set<Description> Sorted;
  for (Description D : Executions) {
    for (unsigned First = 0, End = 1; First < D.size(); First = End++) {
      while (End < D.size() && P.IsCopy[End]) ++End;
      std::sort(D.begin() + First, D.begin() + End);
    }
    Sorted.insert(D);
  }
  return Sorted;
}

std::set<LocalState> upToRenaming(const Litmus &P, const std::set<LocalState> &States) {
  std::set<LocalState> Renamed;
  for (LocalState State : States) {
    while (P.IsCopy[State.first]) --State.first;
    Renamed.insert(State);
  }
  return Renamed;
}

/// What the explorer finds without symmetry, which other tests hold to the axioms.
std::optional<Behaviour> exploreInFull(const Litmus &P, const Assignment &Orders, Bounds Limit) {
  struct TooLarge {};
  Behaviour Found;
  LitmusProgram Code(P);
  try {
    explore(Code, Orders, Limit.MaxSpurious, false, [&](const Graph &G, Ending How) {
      if (Limit.MaxGraphs-- == 0 || translate(G).Ids.size() > MaxSize) throw TooLarge();
      if (How == Ending::Complete || How == Ending::Stuck)
        (How == Ending::Stuck ? Found.Stuck : Found.Complete)
            .insert(translate(G).X.describe(P.Threads.size()));
    });
  } catch (const TooLarge &) {
    return std::nullopt;
  } catch (const ProgramFault &) { // An endless loop has met the limit on events.
    return std::nullopt;
  }
  return Found;
}

Comparison compareExecutions(const Litmus &P, Random &Dice, bool UseSymmetry,
                             unsigned MaxGraphs = Bounds().MaxGraphs,
                             decltype(enumerate) &Reference = enumerate) {
  Comparison Result;
  const Assignment Orders = P.written();
  const unsigned MaxSpurious = std::array{0, 1, 1, 2}[Dice.below(4)];
  const std::optional<Behaviour> Expected =
      Reference(P, Orders, {.MaxSpurious = MaxSpurious, .MaxGraphs = MaxGraphs});
  if (!Expected) return {"", true, {}};

  Behaviour Found;
  LitmusProgram Code(P);
  const auto Outcome =
      explore(Code, Orders, MaxSpurious, UseSymmetry, [&](const Graph &G, Ending How) {
        const Execution X = translate(G).X;
        const Description D = X.describe(P.Threads.size());
        if (!Axioms(X, Orders).consistent()) Result.Disagreement = "inconsistent graph" + text(D);
        if (How == Ending::Stuck) Found.Stuck.insert(D);
        if (How == Ending::Complete && !Found.Complete.insert(D).second)
          Result.Disagreement = "visited twice" + text(D);
      });
  if (UseSymmetry && Outcome == Explorer::Outcome::SymmetryUnsound)
    return {"", true, {{"declined", 1}}};
  if (Outcome != Explorer::Outcome::Exhausted) return {"stopped early", false, {}};

  const std::set<LocalState> Reached = upToRenaming(P, Code.Reached);
  for (const auto &[Thread, Past] : upToRenaming(P, Expected->Reached)) {
    if (Reached.contains({Thread, Past})) continue;
    Result.Disagreement = "thread " + std::to_string(Thread) + " never ran on after outcomes";
    for (const auto &Got : Past) Result.Disagreement += " " + std::to_string(Got.Read);
  }
  expectSame(upToRenaming(P, Expected->Stuck), upToRenaming(P, Found.Stuck), "hang", Result);
  expectSame(upToRenaming(P, Expected->Complete), upToRenaming(P, Found.Complete), "execution",
             Result);
  Result.Counts = {{"executions", Expected->Complete.size()},
                   {"visited", Found.Complete.size()},
                   {"hangs", Expected->Stuck.size()}};
  return Result;
}

TEST(Oracle, Executions) {
  runCampaign(
      1500, [](Random &Dice) { return generate(Dice, {}); },
      [](const Litmus &P, Random &Dice) { return compareExecutions(P, Dice, false); });
}

TEST(Oracle, LongerPrograms) {
  runCampaign(
      100, [](Random &Dice) { return generate(Dice, {.Assumptions = false, .Longer = 1}); },
      [](const Litmus &P, Random &Dice) { return compareExecutions(P, Dice, false, 40000); });
}

/// An idle iteration that takes and releases a mutex writes other values than it reads.
TEST(Oracle, Mutexes) {
  runCampaign(
      300,
      [](Random &Dice) {
        const bool Copies = Dice.percent(30);
        return generate(Dice, {.Copies = Copies, .Longer = -Dice.below(2), .Mutex = true});
      },
      [](const Litmus &P, Random &Dice) {
        return compareExecutions(P, Dice, std::ranges::count(P.IsCopy, true) != 0);
      });
}

TEST(Oracle, Symmetry) {
  runCampaign(
      500, [](Random &Dice) { return generate(Dice, {.Copies = true}); },
      [](const Litmus &P, Random &Dice) { return compareExecutions(P, Dice, true); });
}

TEST(Oracle, SymmetryOfTwoPairs) {
  runCampaign(
      100,
      [](Random &Dice) {
        const int Longer = Dice.percent(25);
        return generate(
            Dice,
            {.Copies = true, .Longer = Longer, .Workers = 4, .CyclicPercent = 60, .Pairs = true});
      },
      [](const Litmus &P, Random &Dice) {
        return compareExecutions(P, Dice, true, 3000, exploreInFull);
      });
}

/// Judges a graph again under other orders, and with edges that a client might add.
void compareReordered(const Litmus &P, Graph G, Random &Dice, Comparison &Result) {
  const auto [X, Ids] = translate(G);
  Assignment Orders;
  const int ScPercent = Dice.below(100);
  for (const Site &S : P.Sites)
    Orders.push_back(Dice.percent(ScPercent) ? MemoryOrder::SeqCst : Dice.order(S.Op));
  std::vector<Edge> Edges;
  std::vector<ExtraEdge> Extra;
  for (int Left = Dice.below(3); Left > 0; --Left) {
    const std::vector<EventId> &From = G.events(ThreadId(Dice.below(G.numThreads())));
    const std::vector<EventId> &To = G.events(ThreadId(Dice.below(G.numThreads())));
    if (From.empty() || To.empty()) continue;
    Edges.emplace_back(std::ranges::find(Ids, From.back()) - Ids.begin(),
                       std::ranges::find(Ids, To.front()) - Ids.begin());
    if (Axioms(X, Orders, Edges).noThinAir())
      Extra.emplace_back(From.back(), To.front());
    else
      Edges.pop_back();
  }
  const Axioms A(X, Orders, Edges);
  G.reorder(Orders, Extra);

  std::string Wrong;
  for (unsigned I = 0; I < Ids.size(); ++I)
    for (unsigned J = 0; J < Ids.size(); ++J)
      if (I != J && G[Ids[I]].isIn(G[Ids[J]].HappensBefore) != A.Hb.has(I, J))
        Wrong = "happens-before";
  if (G.isCoherent() != A.coherence()) Wrong = "coherence";
  if (Wrong.empty() && A.coherence() && SeqCstAxiom().holds(G) != A.seqCst()) Wrong = "seq_cst";
  ++Result.Counts[!A.coherence() ? "incoherent" : A.seqCst() ? "consistent" : "psc cycles"];
  if (Wrong.empty()) return;
  Result.Disagreement = Wrong + " differs with " + std::to_string(Edges.size()) + " edges under";
  for (const MemoryOrder Order : Orders) Result.Disagreement += " " + std::string(nameOf(Order));
  Result.Disagreement += text(X.describe(P.Threads.size()));
}

TEST(Oracle, OtherOrders) {
  runCampaign(
      500, [](Random &Dice) { return generate(Dice, {}); },
      [](const Litmus &P, Random &Dice) -> Comparison {
        const Assignment Relaxed(P.Sites.size(), MemoryOrder::Relaxed);
        if (!enumerate(P, Relaxed)) return {"", true, {}};
        Comparison Result;
        LitmusProgram Code(P);
        explore(Code, Relaxed, 1, false,
                [&](const Graph &G, Ending) { compareReordered(P, G, Dice, Result); });
        return Result;
      });
}

} // namespace
} // namespace unfence::oracle
