// Schedules the threads of a long run: time slices, long stalls, and now and then a stale read.
#include "checker/longruns/RandomClient.h"

#include "checker/longruns/CallChooser.h"

#include <algorithm>

namespace unfence {
namespace {

constexpr unsigned MaxClientThreads = 8;
constexpr uint64_t LongestSlice = 4096;
/// A thread that runs this long in one call may be waiting in a loop that is not idle.
constexpr uint32_t StepsBeforeYield = 1U << 18;

class RandomClient {
public:
  RandomClient(LongRun &Run, const CheckContext &Context, const RunPlan &Plan)
      : Run(Run), Context(Context), Plan(Plan), Random(Plan.Seed),
        Calls(Run, Context, Plan, Random) {}

  void run(bool MakesCalls) {
    MayCall = MakesCalls;
    while (!Run.isOver()) {
      if (Run.timeline()->Steps.size() >= NextPace) changePace();
      if (goOn() || switchThread()) continue;
      const size_t Returned = numIdle();
      Run.runToRest();
      if (numIdle() == Returned) break;
    }
    drain();
    for (unsigned T = 1; T < Run.numThreads() && !Run.isOver(); ++T)
      if (Run.isIdle(ThreadId(T))) Run.dismiss(ThreadId(T));
    MayCall = false;
    while (!Run.isOver() && (goOn() || switchThread())) continue;
    Run.runToRest();
    Run.finish();
  }

private:
  [[nodiscard]] bool isSerial() const { return Plan.Steps == RunPlan::Timing::Serial; }

  [[nodiscard]] size_t numIdle() const {
    size_t Count = 0;
    for (unsigned T = 1; T < Run.numThreads(); ++T) Count += Run.isIdle(ThreadId(T));
    return Count;
  }

  void changePace() {
    NextPace = Run.timeline()->Steps.size() + 16 + Random.anyScale(Plan.NumCalls);
    MaxSlice = Random.oneIn(2) && !isSerial() ? 2 : Random.anyScale(LongestSlice);
    // A failure that needs no stale read is easier to learn from without them.
    StaleOneIn =
        Plan.Steps == RunPlan::Timing::Weak && !Random.oneIn(3) ? 1 + Random.anyScale(8) : 0;
  }

  bool start(ThreadId T, unsigned Op) {
    MayCall = MayCall && Plan.allowsCall(Run);
    if (!MayCall || !Run.isIdle(T) || !Calls.mayStart(T, Op)) return false;
    Run.startCall(Calls.plan(T, Op));
    StepsInTurn = 0;
    return true;
  }

  void advance(ThreadId T) {
    const Action Next = Run.next(T);
    uint16_t Wish = 0;
    if (StaleOneIn != 0 && Random.oneIn(StaleOneIn))
      Wish = Next.Weak && Random.oneIn(2) ? Step::Spurious
             : Random.oneIn(4)            ? Views::Oldest
                                          : 1 + Random.below(Views::Depth - 1);
    Run.advance(T, Wish);
    ++StepsInTurn;
    InModel = areOfOneModelledCall(Next, Run.next(T));
  }

  /// Lets the current thread go on, if its slice allows.
  bool goOn() {
    const bool InSlice = Slice > 0;
    Slice -= InSlice;
    if (Run.isIdle(Current)) {
      if (!InSlice) return false;
      Drawn = Calls.drawOp();
      if (!start(Current, *Drawn)) return false;
      Drawn.reset();
      return true;
    }
    if (!Run.canMove(Current) || StepsInTurn >= StepsBeforeYield) return false;
    if (InSlice || isSerial() || (InModel && Random.below(LongestSlice) != 0)) {
      advance(Current);
      return true;
    }
    if (Random.oneIn(16))
      WakesAt[indexOf(Current)] = Run.timeline()->Steps.size() + Random.anyScale(LongestSlice);
    return false;
  }

  /// Has one of the threads that `Suits`, chosen at random, take a step or start a call of `Op`.
  template <typename Fn> bool pick(std::optional<unsigned> Op, Fn Suits) {
    const unsigned Count = Run.numThreads();
    for (unsigned I = 0, First = Random.below(Count); I < Count; ++I) {
      const auto T = ThreadId((First + I) % Count);
      if (!Suits(T)) continue;
      if (Run.canMove(T))
        advance(T);
      else if (!Op || !start(T, *Op))
        continue;
      Current = T;
      Slice = Random.anyScale(MaxSlice) - 1;
      StepsInTurn = 0;
      return true;
    }
    return false;
  }

  /// The op comes first and the thread second, so that the mix holds for threads with fixed ops.
  bool switchThread() {
    const auto IsAwake = [&](ThreadId T) {
      return WakesAt[indexOf(T)] <= Run.timeline()->Steps.size();
    };
    const auto Any = [](ThreadId) { return true; };
    if ((isSerial() || Random.oneIn(8)) && pick(std::nullopt, IsAwake)) return true;
    for (unsigned Attempt = 0; Attempt < 3; ++Attempt) {
      const unsigned Op = Drawn ? *std::exchange(Drawn, std::nullopt) : Calls.drawOp();
      if (pick(Op, [&](ThreadId T) { return IsAwake(T) && Calls.allows(T, Op); })) return true;
    }
    if (pick(std::nullopt, Any)) return true;
    for (unsigned I = 0, First = Random.below(Context.Ops.size()); I < Context.Ops.size(); ++I)
      if (pick((First + I) % Context.Ops.size(), Any)) return true;
    return false;
  }

  /// Takes out what is left, one call at a time, so that a lost item shows.
  void drain() {
    if (Context.Specification->takesKeys()) return;
    const uint64_t MaxEffort = Run.effort() + Plan.MaxEffort;
    for (unsigned Op = 0; Op < Context.Ops.size(); ++Op) {
      if (Calls.role(Op).Does != OpRole::Effect::Removes) continue;
      // An op that only looks like a pop never says that it is done.
      for (auto Left = std::min<int64_t>(Run.level(), Plan.NumCalls);
           Left > 0 && !isSpent(MaxEffort); --Left)
        if (!removeOne(Op)) break;
    }
    if (Context.Specification->retriesRemoves() && !Run.history().Excused.SmallArguments)
      retryRemoves(MaxEffort);
  }

  /// Where a remove may fail without cause, every thread tries in turn. Effort ends this only after
  /// a success, so a loss is never left half shown.
  void retryRemoves(uint64_t MaxEffort) {
    Client Removes;
    for (unsigned T = 1; T < Run.numThreads(); ++T)
      for (unsigned Op = 0; Op < Context.Ops.size(); ++Op)
        if (Context.removes(Op) && Calls.allows(ThreadId(T), Op) && Run.isIdle(ThreadId(T)))
          Removes.push_back({Op, 0, ThreadId(T)});
    if (Removes.empty() || Run.history().Calls.empty()) return;
    const int64_t Empty = -static_cast<int64_t>(Context.Specification->numInitialItems());
    for (size_t Turn = 0, NumFailures = 0; Run.level() > Empty && NumFailures < RemoveRetries;
         ++Turn) {
      const PlannedCall &Next = Removes[Turn % Removes.size()];
      if (Run.isOver() || !Run.isIdle(Next.Thread)) return;
      if (Run.history().Calls.back().succeeded() && isSpent(MaxEffort)) return;
      Run.startCall(Next, true);
      Run.runToRest();
      NumFailures = failed(Run.history().Calls.back().Result) ? NumFailures + 1 : 0;
    }
  }

  [[nodiscard]] bool isSpent(uint64_t MaxEffort) const {
    return Run.effort() >= MaxEffort || Run.timeline()->Steps.size() >= LongRun::MaxSteps / 4 * 3;
  }

  bool removeOne(unsigned Op) {
    for (unsigned I = 1; I < Run.numThreads() && !Run.isOver(); ++I) {
      if (!Run.isIdle(ThreadId(I)) || !Calls.allows(ThreadId(I), Op)) continue;
      Run.startCall({Op, 0, ThreadId(I)}, true);
      Run.runToRest();
      return Run.history().Calls.back().succeeded();
    }
    return false;
  }

  LongRun &Run;
  const CheckContext &Context;
  const RunPlan &Plan;
  Dice Random;
  CallChooser Calls;

  ThreadId Current{1};
  /// An op that the current thread could not call.
  std::optional<unsigned> Drawn;
  uint64_t Slice = 0, MaxSlice = 1, StaleOneIn = 0;
  /// In steps of the whole run.
  uint64_t NextPace = 0;
  std::array<uint64_t, MaxLongRunThreads> WakesAt{};
  uint32_t StepsInTurn = 0;
  bool InModel = false, MayCall = true;
};

} // namespace

unsigned numThreadsFor(const CheckContext &Context, const RunPlan &Plan) {
  const unsigned NumNamed = threadNames(Context.Ops).size();
  bool AnyThread = false;
  for (unsigned Op = 0; Op < Context.Ops.size(); ++Op)
    AnyThread |= Context.Ops[Op].Thread.empty() && !Context.Specification->isSecondHalf(Op);
  if (!AnyThread) return NumNamed;
  constexpr std::array<unsigned, 6> Counts = {2, 3, MaxClientThreads, 2, 4, 6};
  return std::max(NumNamed + 1, Counts[Plan.Seed % Counts.size()]);
}

void runRandomClient(LongRun &Run, const CheckContext &Context, const RunPlan &Plan) {
  if (!Run.isOver()) RandomClient(Run, Context, Plan).run(/*MakesCalls=*/true);
}

void endClient(LongRun &Run, const CheckContext &Context, const RunPlan &Plan) {
  RandomClient(Run, Context, Plan).run(/*MakesCalls=*/false);
}

bool areOfOneModelledCall(const Action &Done, const Action &Next) {
  return !Done.Order.isSite() && !Next.Order.isSite() && Done.Point == Next.Point && !Done.IsLock;
}

} // namespace unfence
