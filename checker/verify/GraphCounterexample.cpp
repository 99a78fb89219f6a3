// Judges a saved execution again. Stronger orders only add happens-before and seq_cst edges, and
// change no value, so nothing needs to be run.
#include "checker/verify/GraphCounterexample.h"

#include "checker/base/Invariant.h"
#include "checker/explore/Speculation.h"
#include "checker/refinement/AllowedResults.h"
#include "checker/refinement/KeptSynchronisation.h"
#include "checker/verify/Trace.h"

namespace unfence {

GraphCounterexample::GraphCounterexample(CheckContext Context, Client Calls, const Graph &G,
                                         EventId Latest, const Fault &Why)
    : Counterexample(std::move(Context), Why), Calls(std::move(Calls)), G(G) {
  VectorClock Needed = G[Latest].Prefix;
  if (Why.Earlier) Needed.join(G[lastEventFor(G, *Why.Earlier)].Prefix);
  this->G.truncate(Needed);
}

GraphCounterexample::GraphCounterexample(CheckContext Context, Client Calls, const Graph &G,
                                         Ending How)
    : Counterexample(std::move(Context), std::nullopt), Calls(std::move(Calls)), G(G), How(How) {
  // A thread that was only cut short might have ended the hang.
  for (unsigned I = 0; I < G.numThreads(); ++I) {
    const auto T = ThreadId(I);
    if (G.events(T).empty() || G.hasEnded(T) || !G.last(T).Next.IsCut) continue;
    if (!refutes(G.orders()) || !Found || Found->What != Rejection::Kind::Hang) return;
    Why.emplace();
    Why->What = Fault::Kind::Limit;
    Why->Point = G.last(T).Next.Point;
    Why->Message = "a thread keeps timing out while nothing else can happen, which may be a hang; "
                   "raise --max-timeouts";
    return;
  }
}

bool GraphCounterexample::refutes(const Assignment &Orders) {
  if (!TrustsDependencies) return failsUnder(Orders);
  const bool FailsAsWritten = failsUnder(Context.Written);
  return failsUnder(Orders) && (!FailsAsWritten || (!BreaksDependency && needsOnlyReordering(G)));
}

bool GraphCounterexample::failsUnder(const Assignment &Orders) {
  G.reorder(Orders);
  if (!isConsistent(G)) return false;
  if (!Why) {
    Found = Judge(Context.Written, Context.Specification.get(), Calls)(G, How);
    return Found.has_value();
  }
  return persists(*Why, G);
}

ViolationTrace GraphCounterexample::describe(const Assignment &Orders) {
  require(refutes(Orders), "a counterexample does not refute the orders that it is shown under");
  ViolationTrace Result = traceOf(G, Calls, Context.Ops, Why, Found ? Found->Race : std::nullopt);
  if (!Why || !Why->SpansExecutions)
    Result.Replay = std::make_shared<ReplayScript>(ReplayScript{
        Context.Name, Context.MemoryModel, Orders, Calls, movesOf(G), Strategy, Context.Window,
        nullptr, Context.opNames(), G.readsAhead() ? firstGlobalOf(Objects) : 0});
  if (Context.Window) {
    Result.EarlierCalls = countCalls(Context.Window->Calls, Context.Ops);
    // What is initial to a window may be the write of an earlier call.
    for (TraceStep &Step : Result.Trace) Step.SourceOmitted = !Step.Source;
  }
  if (Why) {
    Result.Kind = Why->Violated;
    Result.Message = Why->Message;
    Result.Point = Why->Point;
  } else if (Found && Found->What == Rejection::Kind::Hang) {
    Result.Kind = ViolationKind::Hang;
    Result.Message = Result.Calls.empty() ? "no thread can go on"
                                          : "a call waits for ever where the spec lets it return";
    // A thread that spins says more than one that waits to join it.
    for (const TraceStep &Step : Result.Trace)
      if (Step.Culprit && (Step.What != TraceStep::Kind::Join || Result.Point == PointId()))
        Result.Point = Step.Point;
  } else if (Found && Found->What == Rejection::Kind::Refinement) {
    Result.Kind = ViolationKind::Refinement;
    Result.Message = Context.Specification->Broken ? Context.Specification->Broken->Message
                                                   : Context.Specification->complaint();
  } else {
    Result.Kind = ViolationKind::Refinement;
    Result.Message = NewRaceMessage;
  }
  if (Found)
    Found->Order.forEachEdge([&](unsigned A, unsigned B) { Result.CallOrder.emplace_back(A, B); });
  if (!Why && Found && Found->What != Rejection::Kind::NewRace && Context.Specification)
    Result.Allowed = allowedResultsOf(*Context.Specification, G, Calls, Context.Ops, Found->Order);
  if (Result.Allowed.AreAsWritten) Result.Message = LostSynchronisation;

  keepMentioned(Objects, Result);
  return Result;
}

} // namespace unfence
