// Compares load-buffering races with their definition, and what their trials find with the
// executions that have cycles.
#include "checker/verify/RaceTrials.h"
#include "test/oracle/Assignments.h"
#include "test/oracle/Constants.h"
#include "test/oracle/Goals.h"
#include "test/oracle/LitmusProgram.h"

#include <gtest/gtest.h>

#include <algorithm>

namespace unfence::oracle {
namespace {

Comparison compareRaces(const Litmus &P, Random &Dice) {
  const Assignment Written = P.written();
  Assignment Orders = Written;
  for (MemoryOrder &Order : Orders)
    if (Dice.percent(60)) Order = MemoryOrder::Relaxed;
  if (!enumerate(P, Orders)) return {"", true, {}};
  Comparison Result;
  LitmusProgram Code(P);
  LoadBufferingFinder Finder(Written);
  explore(Code, Orders, 1, false, [&](const Graph &G, Ending) {
    const Translation Shown = translate(G);
    const auto Place = [&](EventId Id) {
      return std::ranges::find(Shown.Ids, Id) - Shown.Ids.begin();
    };
    Relation Found(Shown.Ids.size()), New = Found;
    for (const LoadBufferingRace &Race : Finder.find(G)) {
      // Those of failed compare-exchanges show in what their trials find.
      if (G[Race.Write].Kind != EventKind::Write) continue;
      Found.add(Place(Race.Read), Place(Race.Write));
      if (Race.IsNew) New.add(Place(Race.Read), Place(Race.Write));
    }
    const Axioms Now(Shown.X, Orders);
    const auto Differ = [](const Relation &A, const Relation &B) {
      return !((A - B) | (B - A)).isEmpty();
    };
    if (Differ(Found, Now.loadBufferingRaces()))
      Result.Disagreement = "other races under" + text(Orders);
    else if (Differ(New, Now.racesAddedTo(Axioms(Shown.X, Written))))
      Result.Disagreement = "other new races under" + text(Orders);
    ++Result.Counts[Found.isEmpty() ? "executions without a race"
                    : New.isEmpty() ? "with one as written"
                                    : "with a new one"];
  });
  return Result;
}

TEST(Oracle, LoadBufferingRaces) {
  runCampaign(
      500,
      [](Random &Dice) { return Dice.percent(50) ? generate(Dice, {}) : generateConstants(Dice); },
      compareRaces);
}

bool isAllowed(const Axioms &A) { return A.coherence() && A.atomicity() && A.seqCst(); }

/// Collects the executions that exploration and trials come to.
class Collector final : public Observer {
public:
  Collector(Program &Code, const Assignment &Orders)
      : Finder(Orders), Trials(Code, Options, *this, Counts) {}

  bool finished(const Graph &G, Ending How) override {
    if (How != Ending::Complete) return true;
    Found.insert(translate(G).X.describe(G.numThreads()));
    return G.readsAhead() || Trials.run(G, Finder.find(G));
  }
  bool faulted(const Graph &, EventId, const Fault &Why) override {
    throw ProgramFault(Why.Message);
  }

  const Settings Options;
  std::set<Description> Found;

private:
  Tally Counts;
  LoadBufferingFinder Finder;
  RaceTrials Trials;
};

std::string textOf(const Description &Threads) {
  std::string Text;
  for (const std::string &Thread : Threads) Text += "\n " + Thread;
  return Text;
}

Comparison compareCycles(const Litmus &P, Random &) {
  const std::optional<std::vector<Candidate>> All = enumerateWithCycles(P);
  if (!All) return {"", true, {}};
  const Assignment Orders = P.written();
  LitmusProgram Code(P);
  Collector Watcher(Code, Orders);
  (void)Explorer(Code, Watcher, Orders, Watcher.Options.Limit, false, Model::Cxx).run();
  Comparison Result;
  for (const Candidate &Expected : *All) {
    const Axioms A(Expected.X, Orders);
    if (!isAllowed(A)) continue;
    ++Result.Counts[A.noThinAir() ? "executions without a cycle" : "with one"];
    const Description Threads = Expected.X.describe(P.Threads.size());
    if (Watcher.Found.erase(Threads) == 0) Result.Disagreement = "missed" + textOf(Threads);
  }
  if (!Watcher.Found.empty()) Result.Disagreement = "invented" + textOf(*Watcher.Found.begin());
  return Result;
}

TEST(Oracle, Cycles) { runCampaign(400, generateConstants, compareCycles); }

/// Forbids some outcomes that seq_cst lacks, and mostly those that need a cycle.
Comparison compareGoalsWithCycles(const Litmus &Generated, Random &Dice) {
  const std::optional<std::vector<Candidate>> All = enumerateWithCycles(Generated);
  if (!All) return {"", true, {}};
  Litmus P = Generated;
  const Assignment Strongest(P.Sites.size(), MemoryOrder::SeqCst);
  const bool OnlyCycles = Dice.percent(75);
  std::set<FinalState> Rare;
  for (const Candidate &C : *All) Rare.insert(C.Result);
  for (const Candidate &C : *All)
    if (const Axioms A(C.X, Strongest); OnlyCycles ? A.noThinAir() : isAllowed(A))
      Rare.erase(C.Result);
  if (Rare.empty()) return {"", true, {}};
  for (int Left = 1 + Dice.below(3); Left > 0; --Left)
    P.Forbidden.push_back(*std::next(Rare.begin(), Dice.below(Rare.size())));
  price(P.Sites, Dice);

  LitmusProgram Code(P);
  return compareGoals(Code, P.Sites, {}, [&](const Assignment &Orders) {
    return std::ranges::none_of(*All, [&](const Candidate &C) {
      return std::ranges::count(P.Forbidden, C.Result) != 0 && isAllowed(Axioms(C.X, Orders));
    });
  });
}

TEST(Oracle, GoalsWithCycles) { runCampaign(100, generateConstants, compareGoalsWithCycles); }

} // namespace
} // namespace unfence::oracle
