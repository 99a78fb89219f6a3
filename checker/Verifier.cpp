// Runs the explorer on each client, and turns what it meets into a counterexample.
#include "checker/Verifier.h"

#include <algorithm>

namespace unfence {
namespace {

/// An observer made of three callables.
template <typename Finished, typename Faulted, typename Poll>
class Callbacks final : public Observer {
public:
  Callbacks(Finished OnFinished, Faulted OnFaulted, Poll OnPoll)
      : OnFinished(OnFinished), OnFaulted(OnFaulted), OnPoll(OnPoll) {}
  bool finished(const Graph &G, Ending How) override { return OnFinished(G, How); }
  bool faulted(const Graph &G, EventId Latest, const Fault &Why) override {
    OnFaulted(G, Latest, Why);
    return false;
  }
  bool poll() override { return OnPoll(); }

private:
  Finished OnFinished;
  Faulted OnFaulted;
  Poll OnPoll;
};

} // namespace

Verifier::Verifier(Harness &Code, unsigned Check, std::string Name, const Assignment &Written,
                   const Settings &Options, Progress &Status)
    : Code(Code), Check(Check), Name(std::move(Name)), Options(Options), Status(Status),
      Against{Options.MemoryModel, Written, nullptr, {}} {}

bool Verifier::keepGoing(std::string &Reason) {
  if (const auto Stop = Options.Poll ? Options.Poll(Status) : std::nullopt) Reason = *Stop;
  return Reason.empty();
}

void Verifier::assume(const std::string &Assumption) {
  if (std::ranges::count(Assumptions, Assumption) == 0) Assumptions.push_back(Assumption);
}

std::optional<UsageError> Verifier::prepareLibrary() {
  const auto Blame = [&](const UsageError &Problem) {
    return UsageError{"in check '" + Name + "': " + Problem.Message};
  };
  Status.Check = Name;
  Round Setup;
  exploreClient(Against.Written, {}, UINT64_MAX, Setup);
  SetupFailed = Setup.Outcome != Round::Status::Passed || Setup.Executions == 0;
  if (SetupFailed) return std::nullopt;

  Library = Code.library();
  Against.Ops = Library.Ops;
  for (const OpInfo &Op : Library.Ops)
    if (std::ranges::count(Library.Ops, Op.Name, &OpInfo::Name) > 1)
      return Blame({"op '" + Op.Name + "' is declared twice"});
  SpecOrError Made = makeSpec(Library, [&](const Client &Calls) { return runSequentially(Calls); });
  if (const auto *Problem = std::get_if<UsageError>(&Made)) return Blame(*Problem);
  Against.Promise = std::move(std::get<std::unique_ptr<Spec>>(Made));
  for (const std::string &Assumption : Against.Promise->Assumptions) assume(Assumption);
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
    if (Against.Promise->isSecondHalf(Op - Library.Ops.begin()))
      return UsageError{"--calls names '" + OpName + "', which counts as part of its lock's call"};
    Counts[Op - Library.Ops.begin()] += Count;
  }
  Requested = Counts;
  return std::nullopt;
}

std::vector<Returned> Verifier::runSequentially(const Client &Calls) {
  std::vector<Returned> Results;
  std::string StopReason;
  // After a stop, no exploration will look at the results.
  bool Restart = !Against.Promise || keepGoing(StopReason);
  // The first execution is the one in which every read sees the latest write.
  const auto Collect = [&](const Graph &G) {
    Results.clear();
    for (const EventId Id : G.events(ThreadId(1)))
      if (const Event &E = G[Id]; E.Kind == EventKind::Return)
        Results.push_back(
            {Returned::Kind(G.actionOf(E).Argument), static_cast<int64_t>(G.actionOf(E).Operand)});
    return false;
  };
  Callbacks Watcher([&](const Graph &G, Ending) { return Collect(G); },
                    [&](const Graph &G, EventId, const Fault &Why) {
                      Restart = Why.What == Fault::Kind::Restart && keepGoing(StopReason);
                      Collect(G);
                    },
                    [] { return true; });
  while (std::exchange(Restart, false)) {
    Code.select(Check, Calls, false);
    (void)Explorer(Code, Watcher, Against.Written, Options.Limit, false).run();
  }
  // Later news must reach `exploreClient`, which invalidates the rounds so far.
  if (!Against.Promise) Known = Code.traits();
  return Results;
}

Round Verifier::verify(const Assignment &Orders, unsigned NumCalls, uint64_t Budget) {
  Round Result;
  Result.Exercised.resize(Orders.size());
  Status.Check = Name;
  Status.Bound = Against.Promise ? std::optional(NumCalls) : std::nullopt;
  if (!Against.Promise) {
    if (exploreClient(Orders, {}, Budget, Result) && SetupFailed) {
      Result.Outcome = Round::Status::Stopped;
      Result.Reason = "the set-up did not complete";
    }
    return Result;
  }
  const auto VisitMix = [&](const Mix &Calls) {
    for (unsigned Op = 0; Op < Calls.size(); ++Op)
      if (Calls[Op] != 0 && Against.Promise->isSecondHalf(Op)) return true;
    const bool Share = Known.ThreadsHaveIdentity || Against.Promise->looksAtThreads();
    return forEachClient(Library, Calls, Share, [&](const Client &Shape) {
      return Against.Promise->forEachInstance(Shape, [&](const Client &Instance) {
        return exploreClient(Orders, Instance, Budget, Result);
      });
    });
  };
  if (Requested)
    VisitMix(*Requested);
  else
    forEachMix(Library.Ops.size(), NumCalls, VisitMix);
  return Result;
}

/// Adds to `Result`, and returns whether it still says `Passed`.
bool Verifier::exploreClient(const Assignment &Orders, const Client &Calls, uint64_t Budget,
                             Round &Result) {
  using enum Round::Status;
  const uint64_t ExecutionsBefore = Result.Executions;
  const uint64_t BlockedBefore = Result.Blocked;
  Judge Judging(Options.MemoryModel, Against.Written, Against.Promise.get(), Calls);
  const auto Poll = [&] {
    if (!keepGoing(Result.Reason)) Result.Outcome = Stopped;
    return Result.Outcome == Passed;
  };
  Callbacks Watcher(
      [&](const Graph &G, Ending How) {
        ++(How == Ending::Complete ? Result.Executions : Result.Blocked);
        ++Status.Executions;
        if (Judging(G, How)) {
          Result.Outcome = Refuted;
          if (!Against.Promise || !Against.Promise->Broken)
            Result.Failure.emplace(Against, Calls, G, How, Code.objects(G));
          else if (keepGoing(Result.Reason))
            Result.Failure.emplace(Against, Calls, G, G.events(ThreadId(0)).front(),
                                   *Against.Promise->Broken, std::vector<MemoryObject>());
          else
            Result.Outcome = Stopped;
        } else if (Result.Executions + Result.Blocked > Budget) {
          Result.Outcome = OverBudget;
        }
        return Result.Outcome == Passed;
      },
      [&](const Graph &G, EventId Latest, const Fault &Why) {
        // A thread that was interrupted in a long computation halts too.
        if (!Poll() || Why.What == Fault::Kind::Restart) return;
        Result.Outcome = Refuted;
        Result.Failure.emplace(Against, Calls, G, Latest, Why, Code.objects(G));
      },
      Poll);

  while (Poll()) {
    const bool UseSymmetry = Options.Symmetry && !SymmetryUnsound && !Known.ThreadsDiffer;
    Result.Executions = ExecutionsBefore;
    Result.Blocked = BlockedBefore;
    Code.select(Check, Calls, UseSymmetry);
    Explorer Search(Code, Watcher, Orders, Options.Limit, UseSymmetry);
    const Explorer::Outcome End = Search.run();
    SymmetryUnsound |= End == Explorer::Outcome::SymmetryUnsound;
    const bool HadIdentity = std::exchange(Known, Code.traits()).ThreadsHaveIdentity;
    if (Known.ThreadsHaveIdentity && !HadIdentity && Result.Outcome == Passed)
      Result.Outcome = Invalidated;

    for (const std::string &Assumption : Code.assumptions()) assume(Assumption);
    if (Search.limitedSpuriousFailures())
      assume("weak compare-exchanges fail spuriously at most " +
             std::to_string(Options.Limit.MaxSpurious) +
             " time(s) in each thread, idle retries aside (--max-spurious)");
    Result.Exercised.resize(Orders.size());
    for (size_t I = 0; I < Orders.size(); ++I)
      if (Search.exercised()[I]) Result.Exercised[I] = true;
    if (End == Explorer::Outcome::Exhausted) break;
  }
  Result.Hazards.insert(Result.Hazards.end(), Judging.hazards().begin(), Judging.hazards().end());
  return Result.Outcome == Passed;
}

} // namespace unfence
