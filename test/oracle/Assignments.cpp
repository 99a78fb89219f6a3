// What the searches for orders are held to.
#include "test/oracle/Assignments.h"

#include <algorithm>

namespace unfence::oracle {

void makeWorthRelaxing(Litmus &P, Random &Dice) {
  const int Percent = std::array{50, 90, 100}[Dice.below(3)];
  for (Site &S : P.Sites) {
    if (!Dice.percent(Percent)) continue;
    S.Written =
        S.Success ? strongestFailure(P.Sites[indexOf(*S.Success)].Written) : MemoryOrder::SeqCst;
  }
  const std::optional<Behaviour> Strong = enumerate(P, P.written());
  const std::optional<Behaviour> Weak =
      enumerate(P, Assignment(P.Sites.size(), MemoryOrder::Relaxed));
  if (!Strong || !Weak) return;
  std::vector<FinalState> Outcomes;
  std::ranges::set_difference(Weak->Results, Strong->Results, std::back_inserter(Outcomes));
  if (Dice.percent(5)) Outcomes.assign(Weak->Results.begin(), Weak->Results.end());
  for (int Left = 1 + Dice.below(8); Left > 0 && !Outcomes.empty(); --Left)
    P.Forbidden.push_back(Outcomes[Dice.below(Outcomes.size())]);
}

std::set<std::string> violationsOf(const Litmus &P, const Behaviour &Found) {
  std::set<std::string> Kinds;
  for (const FinalState &State : P.Forbidden)
    if (Found.Results.contains(State)) Kinds.insert("assertion");
  if (Found.Race) Kinds.insert("data-race");
  if (Found.UseAfterFree) Kinds.insert("use-after-free");
  if (!Found.Stuck.empty()) Kinds.insert("hang");
  return Kinds;
}

bool hasLoadBufferingRace(const Behaviour &Found, const Assignment &Orders) {
  return std::ranges::any_of(Found.Graphs, [&](const Execution &X) {
    return !Axioms(X, Orders).loadBufferingRaces().isEmpty();
  });
}

bool addsLoadBufferingRace(const Behaviour &Found, const Assignment &Orders,
                           const Assignment &Written) {
  return std::ranges::any_of(Found.Graphs, [&](const Execution &X) {
    return !Axioms(X, Orders).racesAddedTo(Axioms(X, Written)).isEmpty();
  });
}

void price(std::vector<Site> &Sites, Random &Dice) {
  for (Site &S : Sites) {
    const uint32_t Acquire = Dice.below(4), Release = Dice.below(4);
    const uint32_t Both = std::max(Acquire, Release) + Dice.below(3);
    S.Cost = {0, Acquire, Release, Both, Both + Dice.below(6)};
  }
}

std::pair<unsigned, unsigned> costOf(const std::vector<Site> &Sites, const Assignment &Orders) {
  std::pair<unsigned, unsigned> Cost;
  for (unsigned I = 0; I < Sites.size(); ++I) {
    Cost.first += Sites[I].Cost[indexOf(Orders[I])];
    Cost.second += std::popcount(bitsOf(Orders[I]));
  }
  return Cost;
}

bool isCandidate(const std::vector<Site> &Sites, const Assignment &Orders) {
  for (unsigned I = 0; I < Sites.size(); ++I) {
    const Site &S = Sites[I];
    if (!permits(S.Op, Orders[I]) || !isAtLeast(S.Written, Orders[I]) ||
        (S.Pinned && Orders[I] != S.Written) ||
        (S.Success && !isAtLeast(Orders[indexOf(*S.Success)], Orders[I])))
      return false;
  }
  return true;
}

std::string text(const Assignment &Orders) {
  std::string Text;
  for (unsigned I = 0; I < Orders.size(); ++I)
    Text += " " + std::to_string(I) + ":" + std::string(nameOf(Orders[I]));
  return Text;
}

} // namespace unfence::oracle
