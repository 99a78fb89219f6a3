// Turns a rejected execution, a new outcome or a fault into a counterexample.
#include "checker/verify/RoundObserver.h"

namespace unfence {

bool RoundObserver::finished(const Graph &G, Ending How) {
  if (!G.readsAhead()) {
    Own.count(How);
    ++Status.Executions;
  }
  if (Judging(G, How))
    reject(G, How);
  else if (How == Ending::Complete && !Code.labels().empty())
    compareOutcome(G);
  if (!isWithinBudget()) return false;
  if (G.readsAhead()) return true;
  return (Judging.races().empty() || Trials.run(G, Judging.races())) && !gaveUp();
}

bool RoundObserver::faulted(const Graph &G, EventId Latest, const Fault &Why) {
  // A thread that was interrupted in a long computation halts too.
  if (!Poll() || Why.What == Fault::Kind::Restart) return false;
  record(G, {Context, Calls, G, Latest, Why});
  return Result.Outcome == Round::Status::Passed;
}

void RoundObserver::reject(const Graph &G, Ending How) {
  if (!Context.Specification || !Context.Specification->Broken)
    return record(G, {Context, Calls, G, How});
  // An interrupted callback breaks the spec too.
  if (!Poll()) return;
  Result.Outcome = Round::Status::Refuted;
  Result.Failure = std::make_shared<GraphCounterexample>(
      Context, Calls, G, G.events(ThreadId(0)).front(), *Context.Specification->Broken);
}

void RoundObserver::compareOutcome(const Graph &G) {
  if (const std::optional<Fault> Added = Result.Seen.add(G, Code))
    record(G, {Context, Calls, G, G.events(ThreadId(0)).back(), *Added});
}

void RoundObserver::record(const Graph &G, GraphCounterexample Failure) {
  if (G.readsAhead() && Options.TrustsDependencies) {
    Failure.trustDependencies(Trials.restsOnBrokenDependency());
    if (!Failure.refutes(G.orders())) {
      G.forEachEvent([&](EventId Id, const Event &E) {
        if (E.Source != NoEvent && E.Source > Id)
          Own.note({G.actionOf(E).Point, G.actionOf(G[E.Source]).Point, Hazard::Kind::Excused});
      });
      return;
    }
  }
  Failure.setObjects(Code.objects(G));
  Result.Outcome = Round::Status::Refuted;
  Result.Failure = std::make_shared<GraphCounterexample>(std::move(Failure));
}

bool RoundObserver::isWithinBudget() {
  const uint64_t Effort = Context.Specification ? Context.Specification->Effort : 0;
  if (Result.Outcome == Round::Status::Passed &&
      Result.effort() + Own.effort() + Effort > Most.Budget)
    Result.Outcome = Round::Status::OverBudget;
  return Result.Outcome == Round::Status::Passed;
}

} // namespace unfence
