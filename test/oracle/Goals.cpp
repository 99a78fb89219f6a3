// Runs each search once, and asks the oracle about its answer and the answer's neighbours.
#include "test/oracle/Goals.h"

#include "checker/search/Search.h"
#include "checker/verify/ReplayScript.h"
#include "test/oracle/Assignments.h"

#include <algorithm>

namespace unfence::oracle {
namespace {

using Oracle = std::function<bool(const Assignment &)>;

Assignment suggestedBy(const SearchResult &Found) {
  Assignment Orders;
  for (const SiteResult &S : Found.Sites) Orders.push_back(S.Suggested);
  return Orders;
}

/// With the strongest orders as the ones written, `isCandidate` says what is legal.
std::vector<Site> atStrongest(std::vector<Site> Sites) {
  for (Site &S : Sites) S.Written = MemoryOrder::SeqCst;
  return Sites;
}

/// Empty if no order can be weaker alone, down to `Floor`.
std::string needlessOrder(const std::vector<Site> &Sites, const Assignment &Answer,
                          const Assignment &Floor, const Oracle &Passes) {
  const std::vector<Site> Legal = atStrongest(Sites);
  for (size_t I = 0; I < Sites.size(); ++I)
    for (const MemoryOrder Order : AllOrders) {
      Assignment Weaker = Answer;
      Weaker[I] = Order;
      if (Order != Answer[I] && isAtLeast(Answer[I], Order) && isAtLeast(Order, Floor[I]) &&
          isCandidate(Legal, Weaker) && Passes(Weaker))
        return "chose" + text(Answer) + ", not" + text(Weaker);
    }
  return "";
}

} // namespace

Comparison compareGoals(Harness &Code, const std::vector<Site> &Sites, const Settings &Options,
                        const Oracle &Passes) {
  Assignment Written;
  for (const Site &S : Sites) Written.push_back(S.Written);
  const auto Run = [&](Goal What) {
    return std::get<SearchResult>(search(Code, What, Sites, Options));
  };
  const auto Wrong = [](std::string What) { return Comparison{std::move(What), false, {}}; };
  const bool IsRight = Passes(Written);
  const SearchResult Checked = Run(Goal::Check);
  if (Checked.Outcome != (IsRight ? Verdict::Verified : Verdict::Violation))
    return Wrong(IsRight ? "check invented a failure" : "check missed a failure");

  if (IsRight) {
    const SearchResult Relaxed = Run(Goal::Relax);
    const Assignment Answer = suggestedBy(Relaxed);
    if (Relaxed.Outcome != Verdict::Verified || !isCandidate(Sites, Answer) || !Passes(Answer))
      return Wrong("relax gave" + text(Answer));
    Assignment Floor = Written;
    for (size_t I = 0; I < Sites.size(); ++I)
      if (Relaxed.Sites[I].Exercised && Options.MemoryModel == Model::Rc11)
        Floor[I] = MemoryOrder::Relaxed;
    return {needlessOrder(Sites, Answer, Floor, Passes),
            false,
            {{Answer == Written ? "right and minimal" : "relaxed", 1}}};
  }

  const std::optional<ViolationTrace> &Failure = Checked.Checks.front().Failure;
  if (!Failure || std::get<SearchResult>(repeat(Code, *Failure->Replay, Sites, Options)).Outcome !=
                      Verdict::Violation)
    return Wrong("a counterexample does not replay");
  const SearchResult Repaired = Run(Goal::Repair);
  const bool CanRepair = Passes(Assignment(Sites.size(), MemoryOrder::SeqCst));
  if (Repaired.Outcome != (CanRepair ? Verdict::Verified : Verdict::Violation))
    return Wrong("repair gave the wrong verdict");
  if (!CanRepair) return {"", false, {{"beyond repair", 1}}};
  const Assignment Answer = suggestedBy(Repaired);
  if (!isCandidate(atStrongest(Sites), Answer) || !Passes(Answer) ||
      !std::ranges::equal(Answer, Written, [](auto A, auto B) { return isAtLeast(A, B); }))
    return Wrong("repair gave" + text(Answer));
  return {needlessOrder(Sites, Answer, Written, Passes),
          false,
          {{Failure->Replay->readsAhead() ? "repaired load buffering" : "repaired", 1}}};
}

} // namespace unfence::oracle
