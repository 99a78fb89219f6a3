// Works in rounds: pauses calls of one op, runs the other threads, and resumes the calls.
#include "checker/longruns/PausedCalls.h"

#include "checker/longruns/CallChooser.h"

#include <algorithm>

namespace unfence {
namespace {

constexpr unsigned MostMisses = 4, WarmUpCalls = 8;
/// So many calls in a row that fail or write nothing show that the others can get no further.
constexpr unsigned FutileCalls = 24;
/// A call this long may be waiting. It gets no more stale reads, and then the paused calls resume.
constexpr uint32_t StaleSteps = 256, WaitingSteps = 1U << 15;

/// What one sweep does.
struct Treatment {
  enum class Reads : uint8_t { Oldest, OneLatestThenOldest, Latest, Mixed };
  /// Those of the paused call, once it has resumed.
  Reads Resumed = Reads::Latest;
  /// The others pass over the paused call's writes, where the model lets them.
  bool IsUnseen = false;
  /// It resumes as soon as another thread writes what it is about to access.
  bool Watches = false;
  /// Or as soon as that has the value again that its compare-exchange expects (ABA).
  bool AwaitsExpected = false;
  /// If not 0, it is paused twice: until what it read last is out of date, and so many steps later.
  unsigned StepsBetween = 0;
  /// Its seq_cst reads may overtake the weaker ones before them.
  bool Overtakes = false;
};
using enum Treatment::Reads;
constexpr Treatment Treatments[PauseSweeps::All] = {
    // Store buffering: neither side sees the other.
    {.Resumed = Oldest, .IsUnseen = true},
    // Message passing: it sees one new write and no other.
    {.Resumed = OneLatestThenOldest, .IsUnseen = true, .AwaitsExpected = true},
    // The same, even where the other reads are seq_cst. Only one call misses its writes.
    {.Resumed = OneLatestThenOldest, .IsUnseen = true, .Overtakes = true},
    {.Resumed = Latest, .AwaitsExpected = true},
    // It acts on a phase or an epoch that has passed, and then neither side sees the other.
    {.Resumed = Oldest, .IsUnseen = true, .StepsBetween = 2},
    {.Resumed = Oldest, .IsUnseen = true, .StepsBetween = 1},
    {.Resumed = Oldest, .IsUnseen = true, .StepsBetween = 3},
    {.Resumed = OneLatestThenOldest, .Watches = true},
    {.Resumed = Latest, .Watches = true},
    {.Resumed = Mixed, .IsUnseen = true}};

/// The allocator's choice of an address, or its access to the flag of one, which has no size.
bool isAllocatorStep(const Action &A) {
  return A.Kind == ActionKind::Choose
             ? A.Address != 0
             : A.Size == 0 && (A.Kind == ActionKind::Store || A.Kind == ActionKind::Cas);
}

class PausingClient {
public:
  PausingClient(LongRun &Run, const CheckContext &Context, const RunPlan &Plan, uint32_t Distance)
      : Run(Run), Context(Context), Plan(Plan), Random(Plan.Seed),
        Calls(Run, Context, Plan, Random), Distance(Distance),
        WroteLastTime(Context.Ops.size(), true) {}

  void sweep(PauseSweeps &Sweeps) {
    if (Sweeps.Ops.empty())
      for (unsigned Op = 0; Op < Context.Ops.size(); ++Op)
        Sweeps.Ops.push_back({Context.Specification->isSecondHalf(Op) ? PauseSweeps::All : 0});
    // A round may need the rest of the run.
    for (bool IsFirst = true; IsFirst || (mayCall() && Run.history().Calls.size() < Distance &&
                                          Sweeps.numComplete() < PauseSweeps::All);
         IsFirst = false) {
      runOthers(std::min(WarmUpCalls, Plan.NumCalls / 8), /*IsPerOp=*/false);
      round(Sweeps, IsFirst);
    }
  }

  /// Gives a call of the op a head start, and then takes the sighting's call to its place.
  void approach(const Sighting &Seen, unsigned Op) {
    constexpr unsigned HeadStart = 2;
    const std::optional<ThreadId> Other = start(Op, Seen.Thread);
    for (unsigned I = 0; Other && I < HeadStart && Run.canMove(*Other); ++I) Run.advance(*Other);
    if (!Other || !mayCall() || !Run.isIdle(Seen.Thread) ||
        !Calls.mayStart(Seen.Thread, Seen.Place.Op))
      return;
    Run.startCall(Calls.plan(Seen.Thread, Seen.Place.Op));
    for (uint32_t I = Seen.CallBegins; I < Seen.NumSteps && Run.canMove(Seen.Thread) &&
                                       Run.next(Seen.Thread).Point != Seen.Place.After;
         ++I)
      Run.advance(Seen.Thread);
  }

  void pauseHere(ThreadId T, RarePause How) {
    Paused.push_back({T, Treatments[How.Sweep], Run.callOf(T)->StartStep});
    if (How.Sweep == PauseSweeps::WithEachOp) overlap(How.FirstOp);
    runOthers(Distance, /*IsPerOp=*/true);
    while (!Paused.empty()) resume(Paused.back());
  }

private:
  struct PausedCall {
    ThreadId Thread{};
    Treatment How;
    uint32_t StartStep = 0;
    /// Until its second pause: what it read last, and whether that has been written since.
    std::optional<LocationId> LastRead{};
    bool IsOutOfDate = false;
  };

  [[nodiscard]] bool mayCall() const { return !Run.isOver() && Plan.allowsCall(Run); }

  [[nodiscard]] const PausedCall *pausedOn(ThreadId T) const {
    const auto Found = std::ranges::find(Paused, T, &PausedCall::Thread);
    return Found == Paused.end() ? nullptr : &*Found;
  }

  /// Returns the first thread, from a random one on, that is not paused and that `Suits`.
  template <typename Fn> std::optional<ThreadId> findThread(Fn Suits) {
    const unsigned Count = Run.numThreads();
    for (unsigned I = 0, First = Random.below(Count); I < Count; ++I)
      if (const auto T = ThreadId((First + I) % Count); Suits(T) && !pausedOn(T)) return T;
    return std::nullopt;
  }

  std::optional<ThreadId> start(unsigned Op, std::optional<ThreadId> Except = std::nullopt) {
    if (!mayCall()) return std::nullopt;
    const auto T = findThread(
        [&](ThreadId U) { return U != Except && Run.isIdle(U) && Calls.mayStart(U, Op); });
    if (T) Run.startCall(Calls.plan(*T, Op));
    return T;
  }

  void round(PauseSweeps &Sweeps, bool IsFirst) {
    PauseSweeps::OfOp &State = *std::ranges::min_element(Sweeps.Ops, {}, &PauseSweeps::OfOp::Sweep);
    const auto Op = static_cast<unsigned>(&State - Sweeps.Ops.data());
    const PauseSweeps::OfOp Before = State;
    Places.clear();
    const unsigned NumUnnamed = Run.timeline()->NumClientThreads - threadNames(Context.Ops).size();
    const bool IsAlone = State.Blocks || !Context.Ops[Op].Thread.empty() || NumUnnamed < 4;
    for (unsigned Left = IsAlone ? 1 : NumUnnamed - 2; Left > 0 && State.Sweep < PauseSweeps::All;
         --Left)
      if (!pause(Op, State)) break;

    if (Before.Sweep == PauseSweeps::WithEachOp) overlap(Random.below(Context.Ops.size()));
    const size_t NumPaused = Paused.size();
    if (NumPaused != 0 && !runOthers(Distance, /*IsPerOp=*/true) && NumPaused > 1) {
      State = Before;
      State.Blocks = true;
    } else if (!IsFirst && !mayCall()) {
      // The pause was shorter than a run allows, so the next run repeats it.
      State = Before;
    } else {
      for (const auto &[Sweep, Place] : Places) Sweeps.Covered[Sweep].insert(Place);
    }
    while (!Paused.empty()) resume(Paused.back());
  }

  /// Returns whether a call could start.
  bool pause(unsigned Op, PauseSweeps::OfOp &State) {
    const auto NextSweep = [&] { State = {State.Sweep + 1, 0, 0, State.Blocks}; };
    const std::optional<ThreadId> T = start(Op);
    if (!T) {
      if (Paused.empty() && ++State.Misses == MostMisses) NextSweep();
      return false;
    }
    const size_t Call = Run.history().Calls.size() - 1;
    unsigned Taken = 0;
    PointId Last{};
    std::optional<LocationId> LastRead;
    for (bool InModel = false; (Taken < State.Steps || InModel) && Run.canMove(*T);) {
      const Action Done = Run.next(*T);
      Run.advance(*T);
      if (isAllocatorStep(Done)) continue;
      ++Taken;
      Last = Done.Point;
      LastRead = Done.Order.isSite() && Run.timeline()->Steps.back().reads()
                     ? std::optional(Done.Location)
                     : std::nullopt;
      InModel = areOfOneModelledCall(Done, Run.next(*T)) && Taken < StaleSteps;
    }
    // A call that finds nothing to do has not shown how long one can be.
    const LongCall &Made = Run.history().Calls[Call];
    if (Made.hasReturned() && !Made.succeeded() && Calls.role(Op).Does != OpRole::Effect::None &&
        ++State.Misses < MostMisses)
      return false;
    // One that has returned is paused too: no later call of its thread publishes what it did.
    if (const Treatment &How = Treatments[State.Sweep]; How.StepsBetween == 0)
      Paused.push_back({*T, How, Made.StartStep});
    else if (LastRead && !Made.hasReturned())
      Paused.push_back({*T, How, Made.StartStep, LastRead});
    Places.push_back({State.Sweep, {Last, Run.next(*T).Point, Op}});
    const bool IsWaiting = !Made.hasReturned() && Taken < State.Steps;
    if (IsWaiting && Paused.size() > 1) return false;
    State.Misses = 0;
    ++State.Steps;
    if (Made.hasReturned() || IsWaiting) NextSweep();
    return true;
  }

  void resume(PausedCall Call) {
    std::erase_if(Paused, [&](const PausedCall &Other) { return Other.Thread == Call.Thread; });
    bool HasRead = false;
    for (uint32_t Taken = 0; Taken < StaleSteps && Run.canMove(Call.Thread); ++Taken) {
      const Treatment::Reads How = Call.How.Resumed;
      const bool IsStale = How == Oldest || (How == OneLatestThenOldest && HasRead) ||
                           (How == Mixed && Random.oneIn(2));
      Run.advance(Call.Thread, IsStale ? oldest(Call.Thread, Call.How.Overtakes) : 0);
      HasRead |= Run.timeline()->Steps.back().reads();
    }
  }

  [[nodiscard]] bool mayBeStale(ThreadId T) const {
    const ActionKind Next = Run.next(T).Kind;
    return Plan.Steps == RunPlan::Timing::Weak &&
           (Next == ActionKind::Load || Next == ActionKind::Cas);
  }

  [[nodiscard]] uint16_t oldest(ThreadId T, bool Overtakes) const {
    if (!mayBeStale(T)) return 0;
    const Action &Next = Run.next(T);
    return Run.memory().maxStaleness(
        T, Next.Location, Next.Kind == ActionKind::Cas ? Next.FailureOrder : Next.Order, Overtakes);
  }

  /// How many of the latest writes to what the thread reads next are to go unseen.
  [[nodiscard]] uint16_t numUnseen(ThreadId T) const {
    uint16_t Count = 0;
    for (; Count + 1U < Views::Depth && mayBeStale(T); ++Count) {
      const uint32_t Write = Run.memory().writeAt(Run.next(T).Location, Count);
      const PausedCall *By =
          Write == NoStep ? nullptr : pausedOn(Run.timeline()->Steps[Write].Thread);
      if (!By || !By->How.IsUnseen || Write < By->StartStep) break;
    }
    return Count;
  }

  /// A value that a paused call awaits may be the address of a block that has been freed since.
  bool reusesAddress(ThreadId T) {
    const auto Awaits = [](const PausedCall &Call) { return Call.How.AwaitsExpected; };
    return Run.next(T).Kind == ActionKind::Choose && isAllocatorStep(Run.next(T)) &&
           std::ranges::any_of(Paused, Awaits) && !Random.oneIn(4);
  }

  /// Runs the thread until it is idle or waits. Returns false if it may be waiting in a loop that
  /// is not idle.
  bool runCall(ThreadId T, bool &Wrote) {
    for (uint32_t Taken = 0; Run.canMove(T); ++Taken) {
      if (Taken == WaitingSteps) return false;
      Run.advance(T, reusesAddress(T) ? 1 : Taken < StaleSteps ? numUnseen(T) : 0);
      const Step Done = Run.timeline()->Steps.back();
      if (!Done.writes()) continue;
      Wrote = true;
      for (PausedCall &Call : Paused) Call.IsOutOfDate |= Call.LastRead == Done.Location;
      const auto Woken = std::ranges::find_if(Paused, [&](const PausedCall &Call) {
        const Action &Next = Run.next(Call.Thread);
        return Next.Size != 0 && Next.Location == Done.Location &&
               (Call.How.Watches || (Call.How.AwaitsExpected && Next.Kind == ActionKind::Cas &&
                                     Next.Expected == Done.data()));
      });
      if (Woken != Paused.end()) resume(*Woken);
    }
    return true;
  }

  /// Finishes or makes one call that misses the writes of the paused ones. Later calls see them.
  void overlap(unsigned Op) {
    bool Wrote = false;
    std::optional<ThreadId> T = findThread([&](ThreadId U) { return Run.canMove(U); });
    if (!T) T = start(Op);
    if (T) runCall(*T, Wrote);
    for (PausedCall &Call : Paused) Call.How.IsUnseen &= !Call.How.Overtakes;
  }

  /// Moves the calls whose first pause is over on to their second. Returns whether there were any.
  bool pauseAgain() {
    bool Any = false;
    for (PausedCall &Call : Paused) {
      if (!std::exchange(Call.IsOutOfDate, false)) continue;
      Call.LastRead.reset();
      for (unsigned I = 0; I < Call.How.StepsBetween && Run.canMove(Call.Thread); ++I)
        Run.advance(Call.Thread);
      Any = true;
    }
    return Any;
  }

  /// Readers bring nothing nearer, so they get few turns.
  std::optional<ThreadId> startAny() {
    for (unsigned Attempt = 0; Attempt < 4; ++Attempt) {
      const unsigned Op = Calls.drawOp();
      if (!WroteLastTime[Op] && Calls.role(Op).Does == OpRole::Effect::None && !Random.oneIn(8))
        continue;
      if (const std::optional<ThreadId> T = start(Op)) return T;
    }
    for (unsigned I = 0, First = Random.below(Context.Ops.size()); I < Context.Ops.size(); ++I)
      if (const std::optional<ThreadId> T = start((First + I) % Context.Ops.size())) return T;
    return std::nullopt;
  }

  /// Makes so many calls in all, or so many of one op that write. Returns false if the threads that
  /// are not paused could not get as far.
  bool runOthers(uint32_t Wanted, bool IsPerOp) {
    std::vector<uint32_t> Counts(Context.Ops.size());
    unsigned Futile = 0;
    for (uint32_t Made = 0; Made < Wanted && mayCall() && !(IsPerOp && Paused.empty());) {
      std::optional<ThreadId> T = findThread([&](ThreadId U) { return Run.canMove(U); });
      if (!T) T = startAny();
      if (!T) return false;
      const LongCall *Current = Run.callOf(*T);
      const size_t Call = Current ? Current - Run.history().Calls.data() : 0;
      bool Wrote = false;
      if (!runCall(*T, Wrote)) return false;
      bool GotOn = false;
      if (Current && Run.history().Calls[Call].hasReturned()) {
        const LongCall &Done = Run.history().Calls[Call];
        WroteLastTime[Done.Op] = Wrote;
        GotOn = Wrote && (Done.succeeded() || Calls.role(Done.Op).Does == OpRole::Effect::None);
        Made = IsPerOp ? std::max(Made, Counts[Done.Op] += GotOn) : Made + 1;
      }
      if (pauseAgain()) {
        Made = 0;
        std::ranges::fill(Counts, 0);
      }
      Futile = GotOn ? 0 : Futile + 1;
      if (Futile == FutileCalls) return false;
    }
    return true;
  }

  LongRun &Run;
  const CheckContext &Context;
  const RunPlan &Plan;
  Dice Random;
  CallChooser Calls;
  /// How many calls of one op a pause lasts.
  uint32_t Distance;
  std::vector<PausedCall> Paused;
  /// Those of this round, each with its sweep.
  std::vector<std::pair<unsigned, PausePlace>> Places;
  /// By op.
  std::vector<bool> WroteLastTime;
};

} // namespace

unsigned PauseSweeps::numComplete() const {
  return Ops.empty() ? 0 : std::ranges::min(Ops, {}, &OfOp::Sweep).Sweep;
}

void runPausedCalls(LongRun &Run, const CheckContext &Context, const RunPlan &Plan,
                    PauseSweeps &Sweeps) {
  if (Run.isOver()) return;
  PausingClient(Run, Context, Plan, Plan.pauseLength() + 1).sweep(Sweeps);
  endClient(Run, Context, Plan);
}

bool runPausedAt(LongRun &Run, const CheckContext &Context, const Sighting &Seen, RunPlan Plan,
                 RarePause How, std::optional<uint32_t> MaxCalls) {
  Run.limitReusedSizes(Seen.NumReusedSizes);
  Run.holdAt(How.BeginsFirst ? Seen.CallBegins : Seen.NumSteps);
  runRandomClient(Run, Context, Seen.Plan);
  Run.release();
  const uint32_t Distance = Plan.pauseLength() + 1;
  Plan.NumCalls =
      std::min<size_t>(Plan.NumCalls + Run.history().Calls.size(), MaxCalls.value_or(UINT32_MAX));
  Plan.MaxEffort += Run.effort();
  PausingClient Pauser(Run, Context, Plan, Distance);
  if (How.BeginsFirst && !Run.isOver()) Pauser.approach(Seen, How.FirstOp);
  const bool IsThere =
      !Run.isOver() && Run.callOf(Seen.Thread) && Run.next(Seen.Thread).Point == Seen.Place.After;
  if (IsThere) Pauser.pauseHere(Seen.Thread, How);
  endClient(Run, Context, Plan);
  return IsThere;
}

} // namespace unfence
