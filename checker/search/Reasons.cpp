// Matches each step down from the answer with the best counterexample against it.
#include "checker/search/Reasons.h"

#include <algorithm>
#include <tuple>

namespace unfence {

static Reason::Kind kindOf(const Counterexample &Failure) {
  if (const auto &Why = Failure.fault(); Why && Why->What != Fault::Kind::Violation)
    return Reason::Kind::Unfinished;
  return Failure.isHazard() ? Reason::Kind::LoadBuffering : Reason::Kind::Violation;
}

void findReasons(const OrderSolver &Solver,
                 const std::vector<std::shared_ptr<Counterexample>> &Learned,
                 const Assignment &Answer, std::vector<SiteResult> &Sites) {
  // A real failure says more than a hazard, and a short one more than a long one.
  const auto Rank = [](const Reason &R) {
    uint64_t NumCalls = R.Failure.Calls.size();
    for (const auto &Earlier : R.Failure.EarlierCalls) NumCalls += Earlier.second;
    return std::tuple(R.What, NumCalls, R.Failure.Trace.size());
  };
  for (const std::shared_ptr<Counterexample> &Entry : Learned) {
    Counterexample &Failure = *Entry;
    std::vector<std::pair<SiteId, Reason>> Found;
    for (uint32_t I = 0; I < Answer.size(); ++I)
      for (const MemoryOrder Step : Solver.stepsBelow(SiteId(I), Answer[I])) {
        Assignment Weaker = Answer;
        Weaker[I] = Step;
        if (Failure.refutes(Weaker))
          Found.emplace_back(
              SiteId(I),
              Reason{Step, Failure.check(), kindOf(Failure), Failure.describe(Weaker), {}});
      }
    for (auto &[Id, New] : Found) {
      for (const auto &Other : Found)
        if (Other.first != Id && std::ranges::count(New.Partners, Other.first) == 0)
          New.Partners.push_back(Other.first);
      std::vector<Reason> &Known = Sites[indexOf(Id)].Reasons;
      const auto Old = std::ranges::find(Known, New.Weakened, &Reason::Weakened);
      if (Old == Known.end())
        Known.push_back(std::move(New));
      else if (Rank(New) < Rank(*Old))
        *Old = std::move(New);
    }
  }
}

} // namespace unfence
