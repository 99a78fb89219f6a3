// Compares the search with trying every assignment.
#include "checker/search/Search.h"
#include "test/oracle/Assignments.h"
#include "test/oracle/Campaign.h"
#include "test/oracle/LitmusProgram.h"

#include <gtest/gtest.h>

namespace unfence::oracle {
namespace {

constexpr size_t MaxAssignments = 1500;

/// Sites are pinned until few assignments are left.
std::vector<Site> priced(std::vector<Site> Sites, Random &Dice) {
  price(Sites, Dice);
  while (true) {
    double Count = 1;
    for (const Site &S : Sites)
      Count *= std::ranges::count_if(AllOrders, [&](MemoryOrder Order) {
        return S.Pinned ? Order == S.Written : permits(S.Op, Order) && isAtLeast(S.Written, Order);
      });
    if (Count <= MaxAssignments) return Sites;
    Sites[Dice.below(Sites.size())].Pinned = true;
  }
}

std::vector<Assignment> candidates(const std::vector<Site> &Sites) {
  std::vector<Assignment> All(1);
  for (const Site &S : Sites) {
    std::vector<Assignment> Longer;
    for (const MemoryOrder Order : AllOrders) {
      if (S.Pinned ? Order != S.Written : !permits(S.Op, Order) || !isAtLeast(S.Written, Order))
        continue;
      for (Assignment Orders : All) {
        Orders.push_back(Order);
        Longer.push_back(Orders);
      }
    }
    All = Longer;
  }
  std::erase_if(All, [&](const Assignment &Orders) { return !isCandidate(Sites, Orders); });
  return All;
}

Comparison compareSearch(const Litmus &P, Random &Dice) {
  const Assignment Written = P.written();
  if (!enumerate(P, Assignment(Written.size(), MemoryOrder::Relaxed))) return {"", true, {}};
  const Behaviour AsWritten = enumerate(P, Written).value();
  Settings Options;
  // This enumerator has no cycles, so it cannot tell whether a load-buffering race does harm.
  const bool IsCxx = Dice.percent(40) && !hasLoadBufferingRace(AsWritten, Written);
  Options.MemoryModel = IsCxx ? Model::Cxx : Model::Rc11;
  const auto Passes = [&](const Assignment &Orders, bool WithoutRaces = false) {
    Behaviour Found = enumerate(P, Orders).value();
    Found.Race = false; // `LitmusProgram` detects none.
    return violationsOf(P, Found).empty() &&
           !(IsCxx && (WithoutRaces ? hasLoadBufferingRace(Found, Orders)
                                    : addsLoadBufferingRace(Found, Orders, Written)));
  };
  // Programs that need no order at all, or that hang anyway, would be most of the campaign.
  const bool Right = Passes(Written);
  if ((!Right || Passes(Assignment(Written.size(), MemoryOrder::Relaxed))) && !Dice.percent(3))
    return {"", true, {}};
  if (Right && AsWritten.Complete.empty()) return {"", true, {}};

  std::vector<Site> Sites = priced(P.Sites, Dice);
  LitmusProgram Code(P);
  const SearchResult Found = std::get<SearchResult>(search(Code, Goal::Relax, Sites, Options));
  if (Found.Outcome != (Right ? Verdict::Verified : Verdict::Violation))
    return {"wrong verdict", false, {}};
  Assignment Suggested;
  for (unsigned I = 0; I < Sites.size(); ++I) {
    Suggested.push_back(Found.Sites[I].Suggested);
    Sites[I].Pinned |= !Right || !Found.Sites[I].Exercised;
  }
  if (!isCandidate(Sites, Suggested)) return {"may not suggest" + text(Suggested), false, {}};
  if (!Right) return {"", false, {{"wrong as written", 1}}};
  if (!Passes(Suggested)) return {"suggested orders that fail:" + text(Suggested), false, {}};

  // The guard also looks at blocked executions, which the oracle does not keep.
  bool Blocks = false;
  for (const Block &Thread : P.Threads)
    forEachStatement(Thread, [&](const Statement &S) { Blocks |= S.What == Do::Loop; });
  if (Blocks && Options.MemoryModel == Model::Cxx)
    return {"", false, {{"checked only to pass", 1}}};
  uint64_t Cheaper = 0;
  for (const Assignment &Orders : candidates(Sites)) {
    if (costOf(Sites, Orders) >= costOf(Sites, Suggested)) continue;
    ++Cheaper;
    if (Passes(Orders, true))
      return {"suggested" + text(Suggested) + ", not" + text(Orders), false, {}};
  }
  return {"",
          false,
          {{"cheaper assignments refuted", Cheaper}, {"counterexamples", Found.Counterexamples}}};
}

TEST(Oracle, Search) {
  runCampaign(
      50,
      [](Random &Dice) {
        const bool Loops = Dice.percent(40);
        Litmus P = generate(
            Dice, {.Loops = Loops, .Assumptions = false, .JoinAll = true, .CyclicPercent = 85});
        makeWorthRelaxing(P, Dice);
        return P;
      },
      compareSearch);
}

} // namespace
} // namespace unfence::oracle
