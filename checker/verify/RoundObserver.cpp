// Turns a rejected execution, a new outcome or a fault into a counterexample.
#include "checker/verify/RoundObserver.h"

#include "checker/verify/GraphCounterexample.h"

namespace unfence {

bool RoundObserver::finished(const Graph &G, Ending How) {
  Own.count(How);
  ++Status.Executions;
  if (Judging(G, How))
    reject(G, How);
  else if (How == Ending::Complete && !Code.labels().empty())
    compareOutcome(G);
  if (Result.Outcome == Round::Status::Passed && isOverBudget())
    Result.Outcome = Round::Status::OverBudget;
  return Result.Outcome == Round::Status::Passed && !gaveUp();
}

bool RoundObserver::faulted(const Graph &G, EventId Latest, const Fault &Why) {
  // A thread that was interrupted in a long computation halts too.
  if (!Poll() || Why.What == Fault::Kind::Restart) return false;
  Result.Outcome = Round::Status::Refuted;
  Result.Failure =
      std::make_shared<GraphCounterexample>(Context, Calls, G, Latest, Why, Code.objects(G));
  return false;
}

void RoundObserver::reject(const Graph &G, Ending How) {
  const bool SpecBroke = Context.Specification && Context.Specification->Broken;
  // An interrupted callback breaks the spec too.
  if (SpecBroke && !Poll()) return;
  Result.Outcome = Round::Status::Refuted;
  if (SpecBroke)
    Result.Failure = std::make_shared<GraphCounterexample>(
        Context, Calls, G, G.events(ThreadId(0)).front(), *Context.Specification->Broken,
        std::vector<MemoryObject>());
  else
    Result.Failure = std::make_shared<GraphCounterexample>(Context, Calls, G, How, Code.objects(G));
}

void RoundObserver::compareOutcome(const Graph &G) {
  const std::optional<Fault> Added = Result.Seen.add(G, Code);
  if (!Added) return;
  Result.Outcome = Round::Status::Refuted;
  Result.Failure = std::make_shared<GraphCounterexample>(
      Context, Calls, G, G.events(ThreadId(0)).back(), *Added, Code.objects(G));
}

bool RoundObserver::isOverBudget() const {
  const uint64_t Effort = Context.Specification ? Context.Specification->Effort : 0;
  return Result.Executions + Result.Blocked + Own.Executions + Own.Blocked + Effort > Most.Budget;
}

} // namespace unfence
