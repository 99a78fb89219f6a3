// Makes runs of rising length for as long as something is ahead, and opens a window at each moment
// that is new.
#include "checker/longruns/Campaign.h"

#include "checker/base/Grouped.h"
#include "checker/longruns/Counters.h"
#include "checker/longruns/Horizon.h"
#include "checker/longruns/LongRaceCounterexample.h"
#include "checker/longruns/Novelty.h"
#include "checker/longruns/PausedCalls.h"
#include "checker/longruns/RandomClient.h"

#include <algorithm>
#include <set>

namespace unfence {
namespace {

using Timing = RunPlan::Timing;

/// In calls. The shortest runs show what is not rare. Beyond the base, each length is four times
/// the one before.
constexpr uint32_t Shortest = 5, BaseLength = 4096, Longest = 1U << 20;
constexpr uint64_t EffortPerCall = 400, LeastEffort = 400'000, MostEffort = 60'000'000;

/// Runs that effort cuts shorter than this justify nothing.
constexpr uint64_t FewestCalls = BaseLength / 4;
/// For the sweeps of paused calls.
constexpr uint64_t MostPausedRuns = 1500, MostPausedCalls = 6'000'000;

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
           CampaignMemory &Memory)
      : Runner(Runner), Context(Runner.context()), Orders(Orders), Memory(Memory),
        Limit(Memory.Limit), Exhaustive(Explored) {}

  /// Returns false if the limits on clients have changed, so that it has to start again.
  bool run() {
    uint32_t Reached = 0;
    for (uint32_t Length = Shortest;;
         Length = Length < BaseLength / 4 ? std::min(16 * Length, BaseLength / 4) : 4 * Length) {
      const bool AtLimit = Limit.MaxCalls && Length >= *Limit.MaxCalls;
      Ahead.beginLength(Length);
      LateDiscovery = false;
      Reached = AtLimit ? *Limit.MaxCalls : Length;
      if (!runLength(Reached)) break;
      if (AtLimit) {
        // No client that the verdict covers goes further.
        if (Result.Evidence.MostCalls >= Reached) Unfinished.clear();
        break;
      }
      if (Length < BaseLength) continue;
      Unfinished = Ahead.unfinishedArrays();
      const std::optional<int64_t> Capacity = Context.Specification->capacity();
      const bool Lengthen = !Unfinished.empty() || LateDiscovery ||
                            Ahead.nearsBranch(Result.Ran.ConcurrentEdges, Longest / 2) ||
                            (Capacity && *Capacity > pausing(Length, 0).pauseLength() &&
                             *Capacity <= pausing(Longest, 0).pauseLength());
      if (LateDiscovery && Unfinished.empty())
        Unfinished = {{{},
                       "something new still happens late in runs of " + grouped(Length) +
                           " calls, and no pause lasts that long"}};
      if (!Lengthen || Length == Longest || !Ahead.gotFurther()) break;
    }
    if (MetLimit) Reached /= 4;
    if (isPassing() && Unfinished.empty()) pauseAtRarePlaces(Reached, sweepPauses(Reached));
    if (isPassing()) conclude();
    return !StartsAgain;
  }

  bool isEndedBy(const CampaignMemory::Refuter &Last) {
    if (Last.Pauses)
      sweepPauses(Last.Plan.NumCalls);
    else
      runSampled(Last.Plan);
    return Result.Outcome != Round::Status::Passed;
  }

  LongRound Result;

private:
  [[nodiscard]] bool isPassing() const {
    return !StartsAgain && Result.Outcome == Round::Status::Passed;
  }

  /// A client that keeps the level down does not synchronise to do so. The library may need to see
  /// as much, and so fail on a stale read that no real client would let it make.
  [[nodiscard]] static bool isUnderLevel(const RunPlan &Plan) {
    return Plan.MaxLevel && Plan.Steps == Timing::Weak && Plan.NumCalls > *Plan.MaxLevel;
  }

  [[nodiscard]] RunPlan pausing(uint32_t Length, uint64_t Seed) const {
    return atLength({RunPlan::Mix::Level, Timing::Weak, 0, Seed}, Length);
  }

  [[nodiscard]] RunPlan atLength(RunPlan Plan, uint32_t Length) const {
    // A multiple of 6, so that each kind of run has the same number of threads at every length.
    Plan.Seed += uint64_t{6} * 1024 * Length;
    Plan.NumCalls = Length;
    Plan.MaxEffort = std::min(LeastEffort + EffortPerCall * Length, MostEffort);
    Plan.MaxLevel = Limit.MaxLevel;
    if (isUnderLevel(Plan) && !Memory.StaleFailure.empty())
      Plan.Steps = Timing::Interleaved;
    else if (Limit.MaxLevel && isUnderLevel(Plan)) // Leaves room for the removals that go unseen.
      Plan.MaxLevel = std::max<int64_t>(1, (*Limit.MaxLevel - Views::Depth) / 2);
    return Plan;
  }

  [[nodiscard]] std::vector<RunPlan> plansFor(uint32_t Length) const {
    const size_t NumRuns =
        Length > 4 * BaseLength ? MainKinds : std::size(Kinds) * (Length >= BaseLength / 4 ? 1 : 3);
    std::vector<RunPlan> Plans;
    Plans.reserve(NumRuns + Context.Ops.size());
    for (size_t I = 0; I < NumRuns; ++I)
      Plans.push_back(
          {Kinds[I % std::size(Kinds)].first, Kinds[I % std::size(Kinds)].second, 0, I});
    const std::vector<OpRole> Roles = rolesOf(Context);
    for (unsigned Op = 0; Op < Roles.size() && Roles.size() > 1; ++Op)
      if (Roles[Op].Does == OpRole::Effect::None && !Context.Specification->isSecondHalf(Op))
        Plans.push_back({RunPlan::Mix::Solo, Timing::Serial, Op, 0});
    for (RunPlan &Plan : Plans) Plan = atLength(Plan, Length);
    std::ranges::sort(Plans, {}, [](const RunPlan &Plan) {
      return std::tuple(Plan.Steps, Plan.Seed, Plan.Calls, Plan.SoloOp);
    });
    return Plans;
  }

  /// Returns whether to go on.
  bool runLength(uint32_t Length) {
    for (const RunPlan &Plan : plansFor(Length))
      if (!runSampled(Plan)) return false;
    return true;
  }

  bool runSampled(const RunPlan &Plan) {
    const bool GoesOn = runAndExplore(Plan, [&](LongRun &Run) {
      runRandomClient(Run, Context, Plan);
      if (!Run.isOver()) addSightings(Sightings, *Run.timeline(), Plan);
    });
    rememberRefuter({Plan, false});
    return GoesOn;
  }

  void rememberRefuter(const CampaignMemory::Refuter &Latest) {
    if (Result.Outcome == Round::Status::Refuted && Latest.Plan.NumCalls >= BaseLength / 4)
      Memory.Last = Latest;
  }

  /// A long pause does what a short one would, so the greatest length is enough.
  PauseSweeps sweepPauses(uint32_t Length) {
    PauseSweeps Sweeps;
    const uint64_t Before = Result.Evidence.Calls;
    for (unsigned I = 0; I < MostPausedRuns && Sweeps.numComplete() < PauseSweeps::All; ++I) {
      const bool IsNeeded = Sweeps.numComplete() < PauseSweeps::Needed;
      if (Result.Evidence.Calls - Before > (IsNeeded ? MostPausedCalls : MostPausedCalls / 16))
        break;
      const RunPlan Plan = pausing(Length, RunPlan::seedWithMostThreads(I));
      const PauseSweeps SoFar = Sweeps;
      const bool GoesOn = runAndExplore(
          Plan, [&](LongRun &Run) { runPausedCalls(Run, Context, Plan, Sweeps = SoFar); });
      rememberRefuter({Plan, true});
      if (GoesOn) continue;
      // A run that met a limit has paused nothing.
      Sweeps = SoFar;
      break;
    }
    if (Sweeps.numComplete() < PauseSweeps::Needed) notePausesUnfinished({}, Length);
    return Sweeps;
  }

  [[nodiscard]] std::vector<RarePause> rarePauses() const {
    std::vector<RarePause> All;
    for (unsigned Sweep = 0; Sweep < PauseSweeps::Needed; ++Sweep)
      if (Sweep != PauseSweeps::WithEachOp) All.push_back({Sweep});
    for (unsigned Op = 0; Op < Context.Ops.size(); ++Op)
      for (const bool BeginsFirst : {false, true})
        if (!Context.Specification->isSecondHalf(Op))
          All.push_back({PauseSweeps::WithEachOp, Op, BeginsFirst});
    return All;
  }

  /// Those that some sampled run came to, and the sweeps did not.
  void pauseAtRarePlaces(uint32_t Length, const PauseSweeps &Sweeps) {
    const std::vector<RarePause> Ways = rarePauses();
    const uint64_t Most =
        Result.Evidence.Calls + MostPausedCalls / PauseSweeps::Needed * Ways.size();
    for (const auto &[Place, Seen] : Sightings)
      for (const RarePause How : Ways) {
        if (!isPassing() || !Unfinished.empty()) return;
        if (Sweeps.Covered[How.Sweep].contains(Place)) continue;
        const RunPlan Plan = pausing(Length, Seen.Plan.Seed);
        bool IsThere = false;
        const auto Client = [&](LongRun &Run) {
          IsThere = runPausedAt(Run, Context, Seen, Plan, How, Limit.MaxCalls);
        };
        // A call that begins first may send the other another way.
        if (Result.Evidence.Calls > Most || !runAndExplore(Plan, Client) ||
            !(IsThere || How.BeginsFirst))
          notePausesUnfinished(Place.Before, Length);
      }
  }

  void notePausesUnfinished(PointId Point, uint32_t Length) {
    if (Unfinished.empty())
      Unfinished = {{Point, "calls were not paused at each of their steps for " +
                                grouped(pausing(Length, 0).pauseLength()) + " other calls"}};
  }

  /// Whether a pause in a run of this length would be too short to see it.
  [[nodiscard]] bool isLate(const RareMoment &Moment, const RunPlan &Plan) const {
    return std::ranges::any_of(countCalls(Moment.Calls, Context.Ops),
                               [&](const auto &Op) { return Op.second > Plan.pauseLength(); });
  }

  /// Makes the calls of one run. It is called again if the run has to be repeated.
  using LongClient = std::function<void(LongRun &)>;

  bool runAndExplore(const RunPlan &Plan, const LongClient &Client) {
    std::vector<Discovery> Found;
    bool GoesOn = runOne(Plan, Client, Found);
    const bool IsSerial = Plan.Steps == Timing::Serial;
    for (size_t I = 0; GoesOn && I < Found.size() && Plan.NumCalls > Shortest; ++I) {
      LateDiscovery |= IsSerial && isLate(Found[I].Moment, Plan);
      GoesOn = explore(Found[I], IsSerial);
    }
    return GoesOn;
  }

  bool runOne(const RunPlan &Plan, const LongClient &Client, std::vector<Discovery> &Found) {
    std::shared_ptr<LongCounterexample> Failure;
    for (bool Again = true; Again;) {
      LongRun Run(Runner, Orders, Context.MemoryModel, numThreadsFor(Context, Plan), Limit.Excused);
      Client(Run);
      if (Run.polled().Outcome != Round::Status::Passed) return end(Run.polled());
      Again = Run.fault() && Run.fault()->What == Fault::Kind::Restart;
      if (Again) continue;
      if (Run.fault() && Run.fault()->isAboutSize())
        return stopAtLimit(*Run.fault(), Plan.NumCalls);
      Failure = LongCounterexample::from(Run, Runner, Orders);
      if (!Failure && !addsNoRace(Run)) return false;
      if (!Failure) Found = record(Run, Plan);
    }
    Runner.noteTraits(Result);
    if (!Failure || Result.Outcome != Round::Status::Passed)
      return Result.Outcome == Round::Status::Passed;
    const bool IsUnsupported =
        Failure->fault() && Failure->fault()->What == Fault::Kind::Unsupported;
    StartsAgain = !IsUnsupported && Limit.excuse(Runner, *Failure);
    if (!StartsAgain && !IsUnsupported && isUnderLevel(Plan) && Failure->refutes(Context.Written)) {
      Memory.StaleFailure = Failure->message();
      StartsAgain = true;
    }
    if (!Runner.poll(Result)) StartsAgain = false;
    if (StartsAgain || Result.Outcome != Round::Status::Passed) return false;
    Result.Outcome = Round::Status::Refuted;
    Result.Failure = Failure;
    return false;
  }

  /// Notes the load-buffering races that the code has as written. Only a window can try them.
  bool addsNoRace(const LongRun &Run) {
    if (!rulesOf(Context.MemoryModel).AllowsLoadBuffering) return true;
    const Timeline &Record = *Run.timeline();
    for (const LongRace &Race : findRaces(Record, Orders, Context.Written)) {
      // The models of locks and waits have reads that the program knows nothing of.
      if (const Step &Read = Record.Steps[Race.Read]; !Read.Inert)
        Result.note({Read.Point, Record.Steps[Race.Write].Point, Hazard::Kind::Untried});
      if (!Race.IsNew) continue;
      Runner.noteTraits(Result);
      if (Result.Outcome != Round::Status::Passed) return false;
      Result.Outcome = Round::Status::Refuted;
      Result.Failure = std::make_shared<LongRaceCounterexample>(Run, Runner, Race);
      return false;
    }
    return true;
  }

  std::vector<Discovery> record(const LongRun &Run, const RunPlan &Plan) {
    const size_t NumCalls = Run.history().Calls.size();
    ++Result.Evidence.Runs;
    WereTooDear |= Plan.isTooDear(Run);
    Result.Evidence.Calls += NumCalls;
    Result.Evidence.MostCalls = std::max<uint64_t>(Result.Evidence.MostCalls, NumCalls);
    if (!Context.Specification->reviewsHangs())
      for (const uint32_t Call : Run.history().stuckCalls())
        WaitingOps.insert("'" + Context.Ops[Run.history().Calls[Call].Op].Name + "'");
    Runner.code().addEdgesTo(Result.Ran);
    addSitesTo(Result.Ran, *Run.timeline());
    for (const std::string &Assumption : Runner.code().assumptions()) Runner.assume(Assumption);
    Ahead.add(*Runner.code().stepper(), std::min<size_t>(NumCalls, Plan.NumCalls));
    if (Plan.Steps == Timing::Serial && Plan.Calls == RunPlan::Mix::Level)
      CounterBits = narrowestRisingCounter(*Run.timeline());
    if (Plan.Steps == Timing::Serial && !SharedEpoch && Runner.code().stepper()->hasFreed())
      SharedEpoch = findSharedEpoch(*Run.timeline(), Memory.Ordinary);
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

    WindowResult Window = exploreWindow(Runner, Orders, Found.Moment, Budget);
    if (Window.Explored.Outcome != Round::Status::Passed) return end(Window.Explored);
    StartsAgain = !Window.FailsSerially.empty() &&
                  Limit.excuseFullObject(Runner, Window.FailsSerially, Window.NumThreads);
    if (StartsAgain) return false;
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
    MetLimit = true;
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
    if (!Context.Specification->reviewsResults())
      Runner.assume("calls return the right results in longer clients too: under this spec the "
                    "sampled runs do not check them");
    if (CounterBits && !Limit.MaxCalls)
      Runner.assume("nothing goes wrong where a " + std::to_string(*CounterBits) +
                    "-bit counter wraps round, which the runs are too short for");
    for (const std::string &Op : WaitingOps)
      Runner.assume("calls of " + Op +
                    " that wait for ever in longer clients are meant to: some did, "
                    "and under this spec the sampled runs cannot tell that from a hang");
    // A branch that only sampled runs took, at a moment that no window covers, is not checked.
    for (const uint32_t Edge : Unexplored)
      if (!Exhaustive.ConcurrentEdges[Edge]) {
        Result.Ran.ConcurrentEdges.set(Edge, false);
        Result.Ran.SampledEdges.set(Edge);
      }
    // Any order may be what guards the reuse of a slot.
    std::vector<SiteId> Sites;
    Sites.reserve(Orders.size());
    for (uint32_t Site = 0; Site < Orders.size(); ++Site) Sites.push_back(SiteId(Site));
    if (WereTooDear && Result.Evidence.MostCalls < FewestCalls && Unfinished.empty())
      Unfinished = {{{},
                     "the set-up or the calls are so long that a run makes only " +
                         grouped(Result.Evidence.MostCalls) + " calls"}};
    if (SharedEpoch)
      Unfinished.push_back({*SharedEpoch,
                            "several threads advance an epoch in rare calls and free memory, and "
                            "the runs cannot make those calls overlap in every way"});
    if (!Memory.StaleFailure.empty())
      Unfinished.push_back({{},
                            "long runs make no stale reads, because a client that limits the "
                            "items and does not synchronise to do so can fail as written: " +
                                Memory.StaleFailure});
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
  CampaignMemory &Memory;
  ClientLimits &Limit;
  /// What exploration has covered, from a new object or in a window.
  Coverage Exhaustive;
  Novelty SerialRuns{true}, AnyRun{false};
  Horizon Ahead;
  std::map<PausePlace, Sighting> Sightings;
  WindowBudget Budget;
  std::vector<Horizon::Ahead> Unfinished;

  /// Quoted names of the ops whose calls waited for ever, where the spec could not judge that.
  std::set<std::string> WaitingOps;
  std::vector<uint32_t> Unexplored;
  /// Of the narrowest counter that the longest run so far did not take round.
  std::optional<unsigned> CounterBits;
  std::optional<PointId> SharedEpoch;
  /// Something new happened so late that what follows from it may not have.
  bool LateDiscovery = false;
  /// A run ended early for its effort, or did not finish at all.
  bool WereTooDear = false, MetLimit = false;
  bool StartsAgain = false;
};

} // namespace

LongRound runCampaign(Verifier &Runner, const Assignment &Orders, const Coverage &Explored,
                      CampaignMemory &Memory) {
  while (true) {
    Campaign Attempt(Runner, Orders, Explored, Memory);
    const std::optional<CampaignMemory::Refuter> Last = std::exchange(Memory.Last, std::nullopt);
    if (Last ? Attempt.isEndedBy(*Last) : Attempt.run()) return std::move(Attempt.Result);
  }
}

} // namespace unfence
