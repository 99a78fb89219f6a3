// Runs the explorer on each client, and turns what it meets into a counterexample.
#include "checker/verify/Verifier.h"

#include "checker/verify/LostItems.h"
#include "checker/verify/Parallel.h"
#include "checker/verify/Replay.h"
#include "checker/verify/RoundObserver.h"

#include <algorithm>

namespace unfence {
namespace {

/// Executions after which an exploration is worth starting workers for.
constexpr uint64_t WorthSharing = 5000;

/// Stops at the first execution or fault, and keeps what the calls of thread 1 returned in it.
class FirstExecution final : public Observer {
public:
  bool finished(const Graph &G, Ending) override { return collect(G); }
  bool faulted(const Graph &G, EventId, const Fault &Why) override {
    Restarts = Why.What == Fault::Kind::Restart;
    return collect(G);
  }

  std::vector<Returned> Results;
  bool Restarts = false;

private:
  bool collect(const Graph &G) {
    for (const EventId Id : G.events(ThreadId(1)))
      if (G[Id].Kind == EventKind::Return) Results.push_back(resultOf(G, G[Id]));
    return false;
  }
};

} // namespace

Verifier::Verifier(Harness &Code, unsigned Check, std::string Name, const Assignment &Written,
                   const Settings &Options, Progress &Status)
    : Code(Code), Check(Check), Options(Options), Status(Status),
      Context{std::move(Name), Options.MemoryModel, Written, nullptr, {}, nullptr} {}

bool Verifier::poll(Round &Result) {
  if (const auto Stop = Options.Poll ? Options.Poll(Status) : std::nullopt) {
    Result.Outcome = Round::Status::Stopped;
    Result.Reason = *Stop;
  }
  return Result.Outcome == Round::Status::Passed;
}

void Verifier::assume(const std::string &Assumption) {
  if (std::ranges::count(Assumptions, Assumption) == 0) Assumptions.push_back(Assumption);
}

std::optional<UsageError> Verifier::prepareLibrary() {
  const auto Blame = [&](const UsageError &Problem) {
    return UsageError{"in check '" + name() + "': " + Problem.Message};
  };
  Status.Check = name();
  Round Setup;
  exploreClient(Context, Context.Written, {}, UINT64_MAX, Setup);
  SetupFailed = Setup.Outcome != Round::Status::Passed || Setup.Executions == 0;
  if (SetupFailed) return std::nullopt;

  Library = Code.library();
  Context.Ops = Library.Ops;
  for (const OpInfo &Op : Library.Ops)
    if (std::ranges::count(Library.Ops, Op.Name, &OpInfo::Name) > 1)
      return Blame({"op '" + Op.Name + "' is declared twice"});
  SpecOrError Made = makeSpec(Library, [&](const Client &Calls) { return runSequentially(Calls); });
  if (const auto *Problem = std::get_if<UsageError>(&Made)) return Blame(*Problem);
  Context.Specification = std::move(std::get<std::unique_ptr<Spec>>(Made));
  Context.Specification->Written = Context.Written;
  for (const std::string &Assumption : Context.Specification->Assumptions) assume(Assumption);
  if (const std::optional<UsageError> Problem = bindRequestedMix()) return Blame(*Problem);
  return std::nullopt;
}

std::optional<UsageError> Verifier::bindRequestedMix() {
  if (Options.Calls.empty()) return std::nullopt;
  Mix Counts(Library.Ops.size());
  for (const auto &[OpName, Count] : Options.Calls) {
    const auto Op = std::ranges::find(Library.Ops, OpName, &OpInfo::Name);
    if (Op == Library.Ops.end())
      return UsageError{"--calls names '" + OpName + "', which is not one of its ops"};
    if (Context.Specification->isSecondHalf(Op - Library.Ops.begin()))
      return UsageError{"--calls names '" + OpName + "', which counts as part of its lock's call"};
    Counts[Op - Library.Ops.begin()] += Count;
  }
  Requested = Counts;
  return std::nullopt;
}

std::vector<Returned> Verifier::runSequentially(const Client &Calls) {
  std::vector<Returned> Results;
  Round Polled;
  // After a stop, no exploration will look at the results.
  bool Restart = !Context.Specification || poll(Polled);
  while (Restart) {
    // The first execution is the one in which every read sees the latest write.
    FirstExecution Watcher;
    Code.select(Check, Calls, false);
    (void)Explorer(Code, Watcher, Context.Written, Options.Limit, false).run();
    Results = std::move(Watcher.Results);
    Restart = Watcher.Restarts && poll(Polled);
  }
  // Later news must reach `exploreClient`, which invalidates the rounds so far.
  if (Context.Specification)
    Context.Specification->Effort += Calls.size();
  else
    Known = Code.traits();
  return Results;
}

Round Verifier::verify(const Assignment &Orders, unsigned NumCalls, uint64_t Budget) {
  Round Result;
  Status.Check = name();
  Status.Bound = Context.Specification ? std::optional(NumCalls) : std::nullopt;
  if (!Context.Specification) {
    if (exploreClient(Context, Orders, {}, Budget, Result) && SetupFailed) {
      Result.Outcome = Round::Status::Stopped;
      Result.Reason = "the set-up did not complete";
    }
    return Result;
  }
  Context.Specification->Effort = 0;
  const auto Visit = [&](const Client &Shape) {
    return Context.Specification->forEachInstance(Shape, [&](const Client &Instance) {
      return exploreClient(Context, Orders, Instance, Budget, Result);
    });
  };
  if (Requested)
    forEachShape(*Requested, Visit);
  else
    forEachShape(NumCalls, Visit);
  return Result;
}

bool Verifier::forEachShape(const Mix &Calls,
                            const std::function<bool(const Client &)> &Visit) const {
  for (unsigned Op = 0; Op < Calls.size(); ++Op)
    if (Calls[Op] != 0 && Context.Specification->isSecondHalf(Op)) return true;
  return forEachClient(Library, Calls, sharesThreads(), Visit);
}

bool Verifier::forEachShape(unsigned NumCalls,
                            const std::function<bool(const Client &)> &Visit) const {
  return forEachMix(Library.Ops.size(), NumCalls,
                    [&](const Mix &Calls) { return forEachShape(Calls, Visit); });
}

bool Verifier::exploreClient(const CheckContext &From, const Assignment &Orders,
                             const Client &Calls, uint64_t Budget, Round &Result) {
  Judge Judging(From.Written, From.Specification.get(), Calls);
  // Whether a budget or a violation is met first must not depend on the number of workers.
  uint64_t MostAlone = Code.sharing() && Budget == UINT64_MAX ? WorthSharing : UINT64_MAX;
  LostItemSearch Losses(Code, Check, From, Calls, Orders);
  while (poll(Result)) {
    Losses.beginExploration();
    const Attempt Tried = exploreAlone(From, Orders, Calls, Judging, Budget, MostAlone, Result);
    if (Tried == Attempt::Done) break;
    if (Tried == Attempt::Again) continue;
    Losses.beginSharing();
    if (exploreShared(Orders, Judging, Result)) break;
    MostAlone = UINT64_MAX;
  }
  for (const std::string &Assumption : Code.assumptions()) assume(Assumption);
  if (!Losses.decide(Result, [&] { return poll(Result); })) assume(NoLossAssumption);
  if (Result.LimitedSpurious)
    assume("weak compare-exchanges fail spuriously at most " +
           std::to_string(Options.Limit.MaxSpurious) +
           " time(s) in each thread, idle retries aside (--max-spurious)");
  if (Result.Failure && Code.shortCuts()) Result.Failure->setStrategy(Code.shortCuts()->strategy());
  return Result.Outcome == Round::Status::Passed;
}

/// Gives up as `TooLong` after `MostAlone` executions. Adds to `Result` only when it is `Done`.
Verifier::Attempt Verifier::exploreAlone(const CheckContext &From, const Assignment &Orders,
                                         const Client &Calls, Judge &Judging, uint64_t Budget,
                                         uint64_t MostAlone, Round &Result) {
  using enum Round::Status;
  Result.Seen = {};
  RoundObserver Watcher(
      Code, Options, From, Calls, Judging, {Budget, MostAlone}, Status,
      [&] { return poll(Result); }, Result);
  // The threads of a window have each had other calls.
  const bool Symmetric = usesSymmetry() && !From.Window;
  Code.select(Check, Calls, Symmetric);
  Explorer Search(Code, Watcher, Orders, Options.Limit, Symmetric, From.MemoryModel);
  const Explorer::Outcome End = Search.run();
  SymmetryUnsound |= End == Explorer::Outcome::SymmetryUnsound;
  noteTraits(Result);
  if (Result.Outcome == Passed && End != Explorer::Outcome::Exhausted)
    return Watcher.gaveUp() ? Attempt::TooLong : Attempt::Again;
  Result.add(Watcher.counts());
  Result.add(Search);
  return Attempt::Done;
}

void Verifier::noteTraits(Round &Result) {
  const bool HadIdentity = std::exchange(Known, Code.traits()).ThreadsHaveIdentity;
  if (Known.ThreadsHaveIdentity && !HadIdentity && Result.Outcome == Round::Status::Passed)
    Result.Outcome = Round::Status::Invalidated;
}

/// Returns whether the workers passed the selected client.
bool Verifier::exploreShared(const Assignment &Orders, Judge &Judging, Round &Result) {
  // Outcomes are compared across executions.
  if (!Code.labels().empty()) return false;
  const uint64_t Before = Status.Executions;
  const std::optional<Tally> Shared = exploreInParallel(
      *Code.sharing(), Code, Judging, Orders, Options, usesSymmetry(),
      RaceTrials::allowanceOf(Options, UINT64_MAX, Result), [&](uint64_t Executions) {
        Status.Executions = Before + Executions;
        return poll(Result);
      });
  if (Shared) Result.add(*Shared);
  return Shared.has_value();
}

Round Verifier::repeat(const CheckContext &From, ReplayScript Saved) {
  Round Result;
  // A record has only ops, arguments and threads. The spec fills in the rest, and prepares itself.
  const auto IsOther = [&](const Client &Instance) {
    if (!std::ranges::equal(Instance, Saved.Calls, {}, &PlannedCall::Argument,
                            &PlannedCall::Argument))
      return true;
    Saved.Calls = Instance;
    return false;
  };
  if (From.Specification && From.Specification->forEachInstance(Client(Saved.Calls), IsOther)) {
    Result.Reason = "the spec no longer gives the calls these arguments";
    return Result;
  }
  if (Saved.Explores) {
    exploreClient(From, Saved.Orders, Saved.Calls, UINT64_MAX, Result);
    return Result;
  }
  if (Code.shortCuts()) Code.shortCuts()->adoptStrategy(Saved.Strategy);
  LostItemSearch Losses(Code, Check, From, Saved.Calls, Saved.Orders);
  // Each restart gives up a short cut for good.
  while (poll(Result)) {
    Losses.beginExploration();
    Code.select(Check, Saved.Calls, false);
    auto Replayed = replay(Code, From, Saved);
    auto *Failure = std::get_if<GraphCounterexample>(&Replayed);
    if (!Failure) {
      (void)Losses.decide(Result, [&] { return poll(Result); });
      if (Result.Outcome == Round::Status::Passed) Result.Reason = std::get<std::string>(Replayed);
      break;
    }
    if (const auto &Why = Failure->fault(); Why && Why->What == Fault::Kind::Restart) continue;
    Failure->setStrategy(Saved.Strategy);
    Result.Outcome = Round::Status::Refuted;
    Result.Failure = std::make_shared<GraphCounterexample>(std::move(*Failure));
    break;
  }
  return Result;
}

bool Verifier::canRun(const Client &Calls) const {
  unsigned Thread = 0;
  return Calls.size() <= MaxCalls && std::ranges::all_of(Calls, [&](const PlannedCall &Call) {
           const unsigned Before = std::exchange(Thread, indexOf(Call.Thread));
           return Call.Op < Library.Ops.size() && Thread != 0 && Thread - Before <= 1;
         });
}

} // namespace unfence
