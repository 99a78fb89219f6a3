// Makes runs of rising length for as long as something is ahead, and opens a window at each moment
// that is new.
#include "checker/longruns/Campaign.h"

#include "checker/base/Grouped.h"
#include "checker/longruns/Horizon.h"
#include "checker/longruns/Novelty.h"
#include "checker/longruns/RandomClient.h"

#include <algorithm>

namespace unfence {
namespace {

using Timing = RunPlan::Timing;

/// In calls. The shortest runs show what is not rare. Beyond the base, each length is four times
/// the one before.
constexpr uint32_t Shortest = 5, BaseLength = 4096, Longest = 1U << 20;
constexpr uint64_t EffortPerCall = 400, LeastEffort = 400'000, MostEffort = 60'000'000;
/// In executions: for one window, and for all of one campaign.
constexpr uint64_t WindowBudget = 200'000, WindowsBudget = 2'000'000;

/// Failures without a stale read come first. The longest runs take only the first six kinds.
constexpr std::pair<RunPlan::Mix, Timing> Kinds[] = {
    {RunPlan::Mix::Fill, Timing::Serial},        {RunPlan::Mix::Level, Timing::Serial},
    {RunPlan::Mix::Phases, Timing::Serial},      {RunPlan::Mix::Level, Timing::Interleaved},
    {RunPlan::Mix::Phases, Timing::Interleaved}, {RunPlan::Mix::Level, Timing::Weak},
    {RunPlan::Mix::Waves, Timing::Serial},       {RunPlan::Mix::Waves, Timing::Interleaved},
    {RunPlan::Mix::Fill, Timing::Interleaved},   {RunPlan::Mix::Phases, Timing::Weak},
    {RunPlan::Mix::Waves, Timing::Weak},         {RunPlan::Mix::Level, Timing::Interleaved},
    {RunPlan::Mix::Waves, Timing::Weak}};
constexpr size_t MainKinds = 6;

class Campaign {
public:
  Campaign(Verifier &Runner, const Assignment &Orders, const Coverage &Explored,
           ClientLimits &Limit)
      : Runner(Runner), Context(Runner.context()), Orders(Orders), Limit(Limit),
        Exhaustive(Explored) {}

  /// Returns false if the limits on clients have changed, so that it has to start again.
  bool run() {
    for (uint32_t Length = Shortest;;
         Length = Length < BaseLength / 4 ? std::min(16 * Length, BaseLength / 4) : 4 * Length) {
      const bool AtLimit = Limit.MaxCalls && Length >= *Limit.MaxCalls;
      Ahead.beginLength(Length);
      LateDiscovery = false;
      if (!runLength(AtLimit ? *Limit.MaxCalls : Length, Length == Shortest)) break;
      if (AtLimit) break;
      if (Length < BaseLength) continue;
      Unfinished = Ahead.unfinishedArrays();
      const std::optional<int64_t> Capacity = Context.Specification->capacity();
      const bool Lengthen = !Unfinished.empty() || LateDiscovery ||
                            Ahead.nearsBranch(Result.Ran.ConcurrentEdges, Longest / 2) ||
                            (Capacity && *Capacity > Length / 3 && *Capacity <= Longest / 3);
      if (!Lengthen || Length == Longest || !Ahead.gotFurther()) break;
    }
    if (!StartsAgain && Result.Outcome == Round::Status::Passed) conclude();
    return !StartsAgain;
  }

  LongRound Result;

private:
  [[nodiscard]] std::vector<RunPlan> plansFor(uint32_t Length) const {
    const size_t NumRuns =
        Length > 4 * BaseLength ? MainKinds : std::size(Kinds) * (Length >= BaseLength / 4 ? 1 : 3);
    std::vector<RunPlan> Plans;
    for (size_t I = 0; I < NumRuns; ++I)
      Plans.push_back(
          {Kinds[I % std::size(Kinds)].first, Kinds[I % std::size(Kinds)].second, 0, I});
    const std::vector<OpRole> Roles = rolesOf(Context);
    for (unsigned Op = 0; Op < Roles.size() && Roles.size() > 1; ++Op)
      if (Roles[Op].Does == OpRole::Effect::None && !Context.Specification->isSecondHalf(Op))
        Plans.push_back({RunPlan::Mix::Solo, Timing::Serial, Op, 0});
    for (RunPlan &Plan : Plans) {
      // A multiple of 6, so that each kind of run has the same number of threads at every length.
      Plan.Seed += uint64_t{6} * 1024 * Length;
      Plan.NumCalls = Length;
      Plan.MaxEffort = std::min(LeastEffort + EffortPerCall * Length, MostEffort);
      Plan.MaxLevel = Limit.MaxLevel;
      // A client that keeps the level down does not synchronise to do so, and the library may need
      // to see as much.
      if (Limit.MaxLevel && Plan.Steps == Timing::Weak && Length > *Limit.MaxLevel)
        Plan.Steps = Timing::Interleaved;
    }
    std::ranges::sort(Plans, {}, [](const RunPlan &Plan) {
      return std::tuple(Plan.Steps, Plan.Seed, Plan.Calls, Plan.SoloOp);
    });
    return Plans;
  }

  /// Returns whether to go on.
  bool runLength(uint32_t Length, bool IsBaseline) {
    for (const RunPlan &Plan : plansFor(Length)) {
      std::vector<Discovery> Found;
      if (!runOne(Plan, Found)) return false;
      for (const Discovery &Next : IsBaseline ? std::vector<Discovery>() : Found) {
        LateDiscovery |= Plan.Steps == Timing::Serial && Next.Moment.Calls.size() > Length / 3;
        if (!explore(Next, Plan.Steps == Timing::Serial)) return false;
      }
    }
    return true;
  }

  bool runOne(const RunPlan &Plan, std::vector<Discovery> &Found) {
    std::shared_ptr<LongCounterexample> Failure;
    for (bool Again = true; Again;) {
      LongRun Run(Runner, Orders, Context.MemoryModel, numThreadsFor(Context, Plan), Limit.Excused);
      runRandomClient(Run, Context, Plan);
      if (Run.polled().Outcome != Round::Status::Passed) return end(Run.polled());
      Again = Run.fault() && Run.fault()->What == Fault::Kind::Restart;
      if (Again) continue;
      if (Run.fault() && Run.fault()->isAboutSize())
        return stopAtLimit(*Run.fault(), Plan.NumCalls);
      Failure = LongCounterexample::from(Run, Runner, Orders);
      if (!Failure) Found = record(Run, Plan);
    }
    Runner.noteTraits(Result);
    if (!Failure || Result.Outcome != Round::Status::Passed)
      return Result.Outcome == Round::Status::Passed;
    const bool IsUnsupported =
        Failure->fault() && Failure->fault()->What == Fault::Kind::Unsupported;
    StartsAgain = !IsUnsupported && Limit.excuse(Runner, *Failure);
    if (!Runner.poll(Result)) StartsAgain = false;
    if (StartsAgain || Result.Outcome != Round::Status::Passed) return false;
    Result.Outcome = Round::Status::Refuted;
    Result.Failure = Failure;
    return false;
  }

  std::vector<Discovery> record(const LongRun &Run, const RunPlan &Plan) {
    const size_t NumCalls = Run.history().Calls.size();
    ++Result.Evidence.Runs;
    Result.Evidence.Calls += NumCalls;
    Result.Evidence.MostCalls = std::max<uint64_t>(Result.Evidence.MostCalls, NumCalls);
    Runner.code().addEdgesTo(Result.Ran);
    addSitesTo(Result.Ran, *Run.timeline());
    for (const std::string &Assumption : Runner.code().assumptions()) Runner.assume(Assumption);
    Ahead.add(*Runner.code().stepper(), std::min<size_t>(NumCalls, Plan.NumCalls));
    // A branch that contention takes in any state may take a rare one without.
    std::vector<Discovery> Found = AnyRun.add(Run);
    return Plan.Steps == Timing::Serial ? SerialRuns.add(Run) : Found;
  }

  bool explore(const Discovery &Found, bool IsSerial) {
    const auto IsExplored = [&](uint32_t Edge) { return Exhaustive.ConcurrentEdges[Edge]; };
    if (!IsSerial && Found.Sites.empty() && std::ranges::all_of(Found.Edges, IsExplored))
      return true;
    // Exhaustive exploration covers a window that starts from a new object.
    const size_t NumCalls = Found.Moment.Calls.size();
    if (NumCalls <= 2) return true;

    WindowResult Window;
    if (Result.Evidence.WindowExecutions < WindowsBudget)
      Window = exploreWindow(Runner, Orders, Found.Moment, WindowBudget);
    else
      Window.Skipped = "the other windows have used up their budget";
    if (Window.Explored.Outcome != Round::Status::Passed) return end(Window.Explored);
    Result.Evidence.WindowExecutions += Window.Explored.Executions + Window.Explored.Blocked;
    Window.Explored.Executions = Window.Explored.Blocked = 0;
    Result.add(Window.Explored);
    if (Window.Skipped.empty()) {
      ++Result.Evidence.Windows;
      Exhaustive.add(Window.Explored.Ran);
      return true;
    }
    ++Result.Evidence.SkippedWindows;
    Unexplored.insert(Unexplored.end(), Found.Edges.begin(), Found.Edges.end());
    const std::string What =
        "the state after " + grouped(NumCalls - 1) + " calls was not explored: " + Window.Skipped;
    if (Result.Evidence.SkippedWindows == 1) Result.Evidence.Unreached.push_back(What);
    if (!Found.Sites.empty()) withhold({Found.Point, What}, Found.Sites);
    return true;
  }

  bool end(const Round &How) {
    Result.Outcome = How.Outcome;
    Result.Reason = How.Reason;
    Result.Failure = How.Failure;
    return false;
  }

  /// A run that meets a limit justifies nothing. If it was one of those that every check gets, no
  /// order is justified; if it was longer, what lay ahead of the runs before it still does.
  bool stopAtLimit(const Fault &Why, uint32_t Length) {
    const std::string What = "runs of " + grouped(Length) + " calls did not finish: " + Why.Message;
    if (Length <= BaseLength)
      Unfinished = {{Why.Point, What}};
    else
      Result.Evidence.Unreached.push_back(What);
    return false;
  }

  void withhold(const Horizon::Ahead &Missed, const std::vector<SiteId> &Sites) {
    UncheckedCode Gap{UncheckedCode::Kind::Size,
                      Missed.Point,
                      Missed.What,
                      "check the same code with smaller sizes too",
                      "",
                      {}};
    for (const SiteId Site : Sites) Gap.Needs.push_back({Site, Context.Written[indexOf(Site)]});
    Result.Unreached.push_back(std::move(Gap));
  }

  void conclude() {
    // A branch that only sampled runs took, at a moment that no window covers, is not checked.
    for (const uint32_t Edge : Unexplored)
      if (!Exhaustive.ConcurrentEdges[Edge]) Result.Ran.ConcurrentEdges.set(Edge, false);
    // Any order may be what guards the reuse of a slot.
    std::vector<SiteId> Sites;
    Sites.reserve(Orders.size());
    for (uint32_t Site = 0; Site < Orders.size(); ++Site) Sites.push_back(SiteId(Site));
    for (const Horizon::Ahead &Missed : Unfinished) {
      Result.Evidence.Unreached.push_back(Missed.What);
      withhold(Missed, Sites);
    }
    if (const std::optional<int64_t> Capacity = Context.Specification->capacity();
        Capacity && static_cast<uint64_t>(*Capacity) > Result.Evidence.MostCalls && !Limit.MaxCalls)
      Result.Evidence.Unreached.push_back("the capacity of " + grouped(*Capacity));
  }

  Verifier &Runner;
  const CheckContext &Context;
  const Assignment &Orders;
  ClientLimits &Limit;
  /// What exploration has covered, from a new object or in a window.
  Coverage Exhaustive;
  Novelty SerialRuns, AnyRun;
  Horizon Ahead;
  std::vector<Horizon::Ahead> Unfinished;
  std::vector<uint32_t> Unexplored;
  /// Something new happened so late that what follows from it may not have.
  bool LateDiscovery = false;
  bool StartsAgain = false;
};

} // namespace

LongRound runCampaign(Verifier &Runner, const Assignment &Orders, const Coverage &Explored,
                      ClientLimits &Limit) {
  while (true) {
    Campaign Attempt(Runner, Orders, Explored, Limit);
    if (Attempt.run()) return std::move(Attempt.Result);
  }
}

} // namespace unfence
