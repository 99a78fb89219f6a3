// Runs the explorer on each client, and turns what it meets into a counterexample.
#include "checker/Verifier.h"

#include "checker/Replay.h"

#include <algorithm>

namespace unfence {
namespace {

/// Executions after which an exploration is worth starting workers for.
constexpr uint64_t WorthSharing = 5000;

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
  Round Polled;
  // After a stop, no exploration will look at the results.
  bool Restart = !Against.Promise || poll(Polled);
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
                      Restart = Why.What == Fault::Kind::Restart && poll(Polled);
                      Collect(G);
                    },
                    [] { return true; });
  while (std::exchange(Restart, false)) {
    Code.select(Check, Calls, false);
    (void)Explorer(Code, Watcher, Against.Written, Options.Limit, false).run();
  }
  // Later news must reach `exploreClient`, which invalidates the rounds so far.
  if (Against.Promise)
    Against.Promise->Effort += Calls.size();
  else
    Known = Code.traits();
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
  Against.Promise->Effort = 0;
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
  Judge Judging(Options.MemoryModel, Against.Written, Against.Promise.get(), Calls);
  // Whether a budget or a violation is met first must not depend on the number of workers.
  uint64_t Patience = Code.crew() && Budget == UINT64_MAX ? WorthSharing : UINT64_MAX;
  while (poll(Result)) {
    const Attempt Tried = exploreAlone(Orders, Calls, Judging, Budget, Patience, Result);
    if (Tried == Attempt::Done ||
        (Tried == Attempt::TooLong && exploreShared(Orders, Judging, Result)))
      break;
    if (Tried == Attempt::TooLong) Patience = UINT64_MAX;
  }
  for (const std::string &Assumption : Code.assumptions()) assume(Assumption);
  if (Result.LimitedSpurious)
    assume("weak compare-exchanges fail spuriously at most " +
           std::to_string(Options.Limit.MaxSpurious) +
           " time(s) in each thread, idle retries aside (--max-spurious)");
  if (Result.Failure) Result.Failure->setOrigin(Name, Code.strategy());
  return Result.Outcome == Round::Status::Passed;
}

/// Gives up as `TooLong` after `Patience` executions. Adds to `Result` only when it is `Done`.
Verifier::Attempt Verifier::exploreAlone(const Assignment &Orders, const Client &Calls,
                                         Judge &Judging, uint64_t Budget, uint64_t Patience,
                                         Round &Result) {
  using enum Round::Status;
  Tally Own;
  Result.Seen = {};
  Callbacks Watcher(
      [&](const Graph &G, Ending How) {
        Own.count(How);
        ++Status.Executions;
        if (Judging(G, How)) {
          const bool SpecBroke = Against.Promise && Against.Promise->Broken;
          // An interrupted callback breaks the spec too.
          if (SpecBroke && !poll(Result)) return false;
          Result.Outcome = Refuted;
          if (!SpecBroke)
            Result.Failure.emplace(Against, Calls, G, How, Code.objects(G));
          else
            Result.Failure.emplace(Against, Calls, G, G.events(ThreadId(0)).front(),
                                   *Against.Promise->Broken, std::vector<MemoryObject>());
        } else if (const auto Added = How == Ending::Complete && !Code.labels().empty()
                                          ? Result.Seen.add(G, Code)
                                          : std::nullopt) {
          Result.Outcome = Refuted;
          Result.Failure.emplace(Against, Calls, G, G.events(ThreadId(0)).back(), *Added,
                                 Code.objects(G));
        } else if (Result.Executions + Result.Blocked + Own.Executions + Own.Blocked +
                       (Against.Promise ? Against.Promise->Effort : 0) >
                   Budget) {
          Result.Outcome = OverBudget;
        }
        return Result.Outcome == Passed && Own.Executions + Own.Blocked < Patience;
      },
      [&](const Graph &G, EventId Latest, const Fault &Why) {
        // A thread that was interrupted in a long computation halts too.
        if (!poll(Result) || Why.What == Fault::Kind::Restart) return;
        Result.Outcome = Refuted;
        Result.Failure.emplace(Against, Calls, G, Latest, Why, Code.objects(G));
      },
      [&] { return poll(Result); });

  Code.select(Check, Calls, usesSymmetry());
  Explorer Search(Code, Watcher, Orders, Options.Limit, usesSymmetry(), Options.MemoryModel);
  const Explorer::Outcome End = Search.run();
  SymmetryUnsound |= End == Explorer::Outcome::SymmetryUnsound;
  const bool HadIdentity = std::exchange(Known, Code.traits()).ThreadsHaveIdentity;
  if (Known.ThreadsHaveIdentity && !HadIdentity && Result.Outcome == Passed)
    Result.Outcome = Invalidated;

  if (Result.Outcome == Passed && End != Explorer::Outcome::Exhausted)
    return Own.Executions + Own.Blocked < Patience ? Attempt::Again : Attempt::TooLong;
  Own.add(Search, Judging);
  Result.add(Own);
  return Attempt::Done;
}

/// Returns whether the workers passed the selected client.
bool Verifier::exploreShared(const Assignment &Orders, Judge &Judging, Round &Result) {
  // Outcomes are compared across executions.
  if (!Code.labels().empty()) return false;
  const uint64_t Before = Status.Executions;
  const std::optional<Tally> Shared = exploreInParallel(
      *Code.crew(), Code, Judging, Orders, Options, usesSymmetry(), [&](uint64_t Executions) {
        Status.Executions = Before + Executions;
        return poll(Result);
      });
  if (Shared) Result.add(*Shared);
  return Shared.has_value();
}

Round Verifier::repeat(Witness Saved) {
  Round Result;
  // A record has only ops, arguments and threads. The spec fills in the rest, and prepares itself.
  const auto IsOther = [&](const Client &Instance) {
    if (!std::ranges::equal(Instance, Saved.Calls, {}, &PlannedCall::Argument,
                            &PlannedCall::Argument))
      return true;
    Saved.Calls = Instance;
    return false;
  };
  if (Against.Promise && Against.Promise->forEachInstance(Client(Saved.Calls), IsOther)) {
    Result.Reason = "the spec no longer gives the calls these arguments";
    return Result;
  }
  // Each restart gives up a short cut for good.
  for (Code.adoptStrategy(Saved.Strategy); poll(Result);) {
    Code.select(Check, Saved.Calls, false);
    auto Replayed = replay(Code, Against, Saved);
    auto *Failure = std::get_if<Counterexample>(&Replayed);
    if (!Failure) {
      Result.Reason = std::get<std::string>(Replayed);
      break;
    }
    if (const auto &Why = Failure->fault(); Why && Why->What == Fault::Kind::Restart) continue;
    Failure->setOrigin(Name, Saved.Strategy);
    Result.Outcome = Round::Status::Refuted;
    Result.Failure = std::move(*Failure);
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
