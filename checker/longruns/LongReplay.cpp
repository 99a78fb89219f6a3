// Follows a schedule step by step, checking each against the program and the memory model.
#include "checker/longruns/LongReplay.h"

#include "checker/longruns/LongCounterexample.h"
#include "checker/longruns/LongRaceCounterexample.h"
#include "checker/longruns/Windows.h"

#include <algorithm>

namespace unfence {

/// A thread starts with its spawn, and the main thread builds the object, whatever the schedule.
static size_t firstScheduledStep(const Timeline &Run) {
  return std::ranges::find_if(Run.Steps,
                              [](const Step &Taken) {
                                return Taken.What == Step::Kind::Call ||
                                       Taken.What == Step::Kind::Leave;
                              }) -
         Run.Steps.begin();
}

Schedule scheduleOf(const Timeline &Run) {
  Schedule Result{Run.Calls, Run.NumClientThreads, {}, {}, Run.Excused};
  uint32_t Number = 0;
  for (size_t I = firstScheduledStep(Run); I < Run.Steps.size(); ++I) {
    const Step &Taken = Run.Steps[I];
    if (Taken.What == Step::Kind::Start) continue;
    if (Result.Turns.empty() || Result.Turns.back().first != Taken.Thread)
      Result.Turns.emplace_back(Taken.Thread, 0);
    ++Result.Turns.back().second;
    if (Taken.Decision != 0) Result.Decisions.emplace_back(Number, Taken.Decision);
    ++Number;
  }
  return Result;
}

std::shared_ptr<ReplayScript> scriptOf(const CheckContext &Context, const Assignment &Orders,
                                       const std::vector<uint32_t> &Strategy,
                                       std::shared_ptr<const Schedule> Run) {
  return std::make_shared<ReplayScript>(ReplayScript{Context.Name,
                                                     Context.MemoryModel,
                                                     Orders,
                                                     {},
                                                     {},
                                                     Strategy,
                                                     nullptr,
                                                     std::move(Run),
                                                     Context.opNames()});
}

static std::shared_ptr<Counterexample> failureOf(const LongRun &Run, Verifier &Runner,
                                                 const ReplayScript &Saved) {
  if (auto Failure = LongCounterexample::from(Run, Runner, Saved.Orders)) return Failure;
  if (!rulesOf(Saved.MemoryModel).AllowsLoadBuffering) return nullptr;
  const std::vector<LongRace> Races =
      findRaces(*Run.timeline(), Saved.Orders, Runner.context().Written);
  if (Races.empty() || !Races.back().IsNew) return nullptr;
  return std::make_shared<LongRaceCounterexample>(Run, Runner, Races.back());
}

/// Returns why the run cannot follow the schedule to its end or to a fault, if it cannot.
static std::optional<std::string> follow(LongRun &Run, const Schedule &Saved) {
  auto Call = Saved.Calls.begin();
  auto Decided = Saved.Decisions.begin();
  uint32_t Number = 0;
  for (const auto &[T, Count] : Saved.Turns)
    for (uint32_t I = 0; I < Count && !Run.isOver(); ++I, ++Number) {
      const uint32_t Decision =
          Decided != Saved.Decisions.end() && Decided->first == Number ? Decided++->second : 0;
      const auto Which = [&] { return "step " + std::to_string(Number + 1); };
      if (Run.isIdle(T) && Decision == Step::NoMoreCalls)
        Run.dismiss(T);
      else if (Run.isIdle(T) && Call != Saved.Calls.end() && Call->Thread == T)
        Run.startCall(*Call++, Decision == Step::AfterAll);
      else if (!Run.hasStep(T))
        return "the program no longer does what " + Which() + " recorded";
      else if (Run.advance(T, Decision) != Decision)
        return "these orders do not allow the execution: it ends at " + Which();
    }
  return std::nullopt;
}

static Round repeatRun(Verifier &Runner, const ReplayScript &Saved) {
  while (true) {
    LongRun Run(Runner, Saved.Orders, Saved.MemoryModel, Saved.LongRun->NumThreads,
                Saved.LongRun->Excused);
    Round Result;
    const std::optional<std::string> Problem = follow(Run, *Saved.LongRun);
    bool AtRest = true;
    for (unsigned T = 0; T < Run.numThreads(); ++T) AtRest &= !Run.canMove(ThreadId(T));
    if (AtRest && !Problem) {
      Run.runToRest();
      Run.finish();
    }
    if (Run.polled().Outcome != Round::Status::Passed) return Run.polled();
    if (Run.fault() && Run.fault()->What == Fault::Kind::Restart) continue;
    if (!Problem) Result.Failure = failureOf(Run, Runner, Saved);
    if (Result.Failure)
      Result.Outcome = Round::Status::Refuted;
    else
      Result.Reason = Problem.value_or("the execution no longer fails");
    return Result;
  }
}

bool canRepeatLong(const Verifier &Runner, const ReplayScript &Saved) {
  const CheckContext &Context = Runner.context();
  const unsigned NumThreads = Saved.LongRun ? Saved.LongRun->NumThreads : Saved.Window->NumThreads;
  const auto Fits = [&](const PlannedCall &Call) {
    return Call.Op < Context.Ops.size() && !Context.Specification->isSecondHalf(Call.Op) &&
           indexOf(Call.Thread) - 1 < NumThreads;
  };
  if (!Context.Specification || !Runner.code().stepper() || NumThreads >= MaxLongRunThreads ||
      Saved.OpNames != Context.opNames())
    return false;
  if (Saved.LongRun)
    return std::ranges::all_of(Saved.LongRun->Calls, Fits) &&
           std::ranges::all_of(Saved.LongRun->Turns, [](const auto &Turn) {
             return indexOf(Turn.first) < MaxLongRunThreads;
           });
  return std::ranges::all_of(Saved.Window->Calls, Fits) && Saved.Calls.size() <= MaxCalls &&
         std::ranges::all_of(Saved.Calls, Fits) &&
         std::ranges::is_sorted(Saved.Calls, {}, &PlannedCall::Thread);
}

Round repeatLong(Verifier &Runner, const ReplayScript &Saved) {
  if (ShortCuts *Taken = Runner.code().shortCuts()) Taken->adoptStrategy(Saved.Strategy);
  if (Saved.LongRun) return repeatRun(Runner, Saved);
  const SettledRun Start(Runner, Saved.Window);
  if (Start.context()) return Runner.repeat(*Start.context(), Saved);
  Round Result;
  Result.Reason = "the earlier calls no longer lead to the state that was recorded";
  return Result;
}

} // namespace unfence
