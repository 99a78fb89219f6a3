// Turns the actions of the program into steps, and tells a thread that waits from one that works.
#include "checker/longruns/LongRun.h"

#include "checker/base/Grouped.h"
#include "checker/base/Invariant.h"

namespace unfence {

constexpr uint32_t StepsPerPoll = 1U << 14;

std::vector<OpRole> rolesOf(const CheckContext &Context) {
  std::vector<OpRole> Roles;
  Roles.reserve(Context.Ops.size());
  for (const OpInfo &Op : Context.Ops)
    Roles.push_back(Context.Specification->roleOf(Roles.size(), Op));
  return Roles;
}

LongRun::LongRun(Verifier &Runner, const Assignment &Orders, Model MemoryModel,
                 unsigned NumClientThreads, Leniency Excused)
    : Runner(Runner), Program(*Runner.code().stepper()),
      Memory(Orders, rulesOf(MemoryModel), std::min(NumClientThreads, MaxLongRunThreads - 1)),
      Roles(rolesOf(Runner.context())) {
  Record->NumClientThreads = NumClientThreads;
  Record->Excused = Memory.history().Excused = Excused;
  Program.beginRun(Runner.check(), NumClientThreads);
  Record->NumReusedSizes = Program.numReusedSizes();
  if (!Runner.poll(Polled)) return;
  start(ThreadId(0), {});
  runToRest();
  SetUpEffort = effort();
}

void LongRun::halt(PointId Point, std::string Message) {
  Fault &Limit = Why.emplace();
  Limit.What = Fault::Kind::Limit;
  Limit.Point = Point;
  Limit.Message = std::move(Message);
}

bool LongRun::canMove(ThreadId T) const {
  const ThreadProgress &Own = Threads[indexOf(T)];
  return hasStep(T) && !(Own.IsBlocked && Own.ChangesSeen == NumChanges);
}

bool LongRun::hasStep(ThreadId T) const {
  const ThreadProgress &Own = Threads[indexOf(T)];
  if (!Own.IsAlive || isOver()) return false;
  if (Own.Next.Kind == ActionKind::Join)
    return Own.Next.Argument < NumThreads && Threads[Own.Next.Argument].HasEnded;
  return Own.Next.Kind != ActionKind::Call && Own.Next.Kind != ActionKind::Spin &&
         Own.Next.Kind != ActionKind::Assume;
}

const LongCall *LongRun::callOf(ThreadId T) const {
  const std::optional<uint32_t> Call = Threads[indexOf(T)].Call;
  return Call ? &history().Calls[*Call] : nullptr;
}

void LongRun::start(ThreadId T, const Action &Spawn) {
  Threads[indexOf(T)].IsAlive = true;
  NumThreads = std::max(NumThreads, indexOf(T) + 1);
  Step First;
  First.Thread = T;
  take(First, {.Done = &Spawn, .Commits = true});
}

void LongRun::startCall(PlannedCall Call, bool AfterAll) {
  Call.Enters = Roles[Call.Op].Enters;
  Call.Unlock = Roles[Call.Op].Unlock;
  ThreadProgress &Own = Threads[indexOf(Call.Thread)];
  Own.Call = Record->Calls.size();
  Own.NumSpurious = 0;
  Record->Calls.push_back(Call);
  Step Taken;
  Taken.Thread = Call.Thread;
  Taken.What = Step::Kind::Call;
  Taken.Decision = AfterAll ? Step::AfterAll : 0;
  take(Taken, {.Commits = true, .Call = &Call});
}

void LongRun::dismiss(ThreadId T) {
  Step Taken;
  Taken.Thread = T;
  Taken.What = Step::Kind::Leave;
  Taken.Decision = Step::NoMoreCalls;
  take(Taken, {.Commits = true});
}

void LongRun::planAccess(const Action &Access, uint16_t Wish, Step &Taken, Performed &Result) {
  const LocationId L = Taken.Location = Access.Location;
  if (indexOf(L) >= Record->Atomics.size()) Record->Atomics.resize(indexOf(L) + 1);
  Record->Atomics[indexOf(L)] = {Access.Initial, Access.Address, Access.Size};
  Taken.IsLock = Access.IsLock;
  Taken.Inert = Access.Inert;
  const auto ValueAt = [&](unsigned Staleness) {
    return Record->valueOf(Memory.writeAt(L, Staleness), L);
  };

  // An update writes last in modification order, so only one that fails can read an older write.
  const bool IsCas = Access.Kind == ActionKind::Cas;
  unsigned Staleness = 0;
  if (Wish != 0 && Wish != Step::Spurious && (IsCas || Access.Kind == ActionKind::Load))
    Staleness = std::min<unsigned>(
        Wish, Memory.maxStaleness(Taken.Thread, L, IsCas ? Access.FailureOrder : Access.Order));
  if (IsCas && ValueAt(Staleness) == Access.Expected) Staleness = 0;
  Taken.Decision = Staleness;
  Result.Stale = Staleness != 0;
  if (Access.Kind != ActionKind::Store) {
    Taken.Source = Memory.writeAt(L, Staleness);
    Result.Old = ValueAt(Staleness);
  }
  if (uint32_t &NumSpurious = Threads[indexOf(Taken.Thread)].NumSpurious;
      Wish == Step::Spurious && Access.Weak && Result.Old == Access.Expected &&
      NumSpurious < Runner.options().Limit.MaxSpurious) {
    Taken.Decision = Step::Spurious;
    ++NumSpurious;
  }

  if (Access.Kind == ActionKind::Load) {
    Taken.What = Step::Kind::Load;
  } else if (IsCas && (Result.Old != Access.Expected || Taken.Decision == Step::Spurious)) {
    Taken.What = Step::Kind::FailedCas;
    Taken.Order = Access.FailureOrder;
  } else {
    Taken.What = Access.Kind == ActionKind::Store ? Step::Kind::Store : Step::Kind::Rmw;
    Result.New =
        Access.Kind == ActionKind::Store ? Access.Operand : updatedValue(Access, Result.Old);
    Taken.setData(Result.New);
  }
  Result.Commits = Result.Wrote = Taken.writes();
}

uint16_t LongRun::advance(ThreadId T, uint16_t Wish) {
  ThreadProgress &Own = Threads[indexOf(T)];
  const Action Next = Own.Next;
  Step Taken;
  Taken.Thread = T;
  Taken.Point = Next.Point;
  Taken.Order = Next.Order;
  Performed Result{.Done = &Next, .Commits = true};
  switch (Next.Kind) {
  case ActionKind::Load:
  case ActionKind::Store:
  case ActionKind::Rmw:
  case ActionKind::Cas:
    planAccess(Next, Wish, Taken, Result);
    break;
  case ActionKind::Fence:
    Taken.What = Step::Kind::Fence;
    break;
  case ActionKind::Choose:
    Taken.What = Step::Kind::Choice;
    Result.Old = Taken.Decision = Wish % Next.Argument;
    Result.Commits = false;
    break;
  case ActionKind::Spawn:
  case ActionKind::Join:
    if (Next.Argument >= MaxLongRunThreads) {
      halt(Next.Point, "a long run has more than " + grouped(MaxLongRunThreads) + " threads");
      return 0;
    }
    Taken.What = Next.Kind == ActionKind::Spawn ? Step::Kind::Spawn : Step::Kind::Join;
    Taken.Source = Next.Argument;
    break;
  case ActionKind::Return:
    Taken.What = Step::Kind::Return;
    Taken.Source = Next.Argument;
    Taken.setData(Next.Operand);
    break;
  case ActionKind::Exit:
    Taken.What = Step::Kind::End;
    break;
  default:
    internalError("a thread that cannot move took a step");
  }
  take(Taken, Result);
  if (Taken.What == Step::Kind::Spawn && !isOver()) start(ThreadId(Next.Argument), Next);
  return Taken.Decision;
}

void LongRun::take(const Step &Taken, Performed Result) {
  ThreadProgress &Own = Threads[indexOf(Taken.Thread)];
  Result.Index = Memory.numSteps(Taken.Thread);
  Result.View = Memory.viewOf(Taken.Thread);
  require(Memory.add(*Record, Taken), "a long run took a step that its model forbids");
  Record->Steps.push_back(Taken);

  if (Result.Index == Own.RetryStart) Own.ChangesSeen = NumChanges;
  Own.IsBlocked = false;
  Own.HasCommitted |= Result.Commits;
  Own.HasDecided |= Taken.Decision != 0;
  if (Taken.What == Step::Kind::Return) {
    const LongCall &Made = *callOf(Taken.Thread);
    const OpRole::Effect Does = Made.succeeded() ? Roles[Made.Op].Does : OpRole::Effect::None;
    Level += int(Does == OpRole::Effect::Adds) - int(Does == OpRole::Effect::Removes);
    Own.Call.reset();
  }
  if (Taken.What == Step::Kind::Return || Taken.What == Step::Kind::End) Own.IsRetrying = false;
  // What a retrying thread writes counts once it turns out to have left its loop.
  if (Result.Commits && !Own.IsRetrying) ++NumChanges;

  if (Taken.What == Step::Kind::End) {
    Own.IsAlive = false;
    Own.HasEnded = true;
    return;
  }
  resume(Taken.Thread, Result);
  const std::span<const uint32_t> Edges = Program.firstTaken();
  while (FirstTaken.size() < Edges.size())
    FirstTaken.emplace_back(Edges[FirstTaken.size()], Record->Steps.size() - 1);
  if (Record->Steps.size() % StepsPerPoll == 0) Runner.poll(Polled);
  if (Record->Steps.size() >= MaxSteps && !Why)
    halt(Taken.Point, "a long run took more than " + grouped(MaxSteps) +
                          " steps, perhaps in a loop that changes something each time round");
}

/// A thread is blocked if all that it did since its last idle iteration was to repeat it.
void LongRun::noteWait(ThreadProgress &Own, bool IsRepeat, uint32_t Index) {
  Own.IsBlocked = Own.IsRetrying && IsRepeat && !Own.HasDecided;
  if (!Own.IsBlocked) ++NumChanges;
  Own.IsRetrying = true;
  Own.RetryStart = Index + 1;
  Own.HasCommitted = Own.HasDecided = false;
}

void LongRun::resume(ThreadId T, const Performed &Result) {
  ThreadProgress &Own = Threads[indexOf(T)];
  Own.Next = Program.step(T, Result);
  if (Result.Commits) Own.Checkpoint = Own.Next;
  if (Own.Next.Kind == ActionKind::Spin) {
    noteWait(Own, static_cast<uint16_t>(Own.Next.Argument) == static_cast<uint16_t>(Own.RetryStart),
             Result.Index);
    // If it spins again before any step, it does so for ever.
    Own.Next = Program.step(T, {.Index = Result.Index, .View = Result.View, .Commits = true});
    Own.Checkpoint = Own.Next;
  } else if (Own.Next.Kind == ActionKind::Assume) {
    // The reads since the checkpoint stay in the timeline, as an idle iteration would.
    noteWait(Own, !Own.HasCommitted, Result.Index);
    Program.takeBack(T);
    Own.Next = Own.Checkpoint;
    Own.Assumes = true;
    return;
  }
  Own.Assumes = Own.Next.Kind == ActionKind::Assume;
  if (Own.Next.Kind != ActionKind::Halt) return;
  Why = Runner.code().fault();
  // A thread that was interrupted in a long computation halts too.
  Runner.poll(Polled);
}

void LongRun::runThread(ThreadId T) {
  while (canMove(T)) advance(T);
}

void LongRun::runToRest() {
  // A thread may have been blocked by a lock that another held only within an idle iteration.
  for (uint64_t Before = ~NumChanges; Before != NumChanges && !isOver();) {
    Before = ++NumChanges;
    for (unsigned T = 0; T < NumThreads; ++T) runThread(ThreadId(T));
  }
}

void LongRun::finish() {
  // As in exhaustive exploration, a failed assumption says nothing about hangs.
  Record->IsStuck = Memory.history().IsStuck =
      !isOver() && std::ranges::none_of(Threads, &ThreadProgress::Assumes);
}

bool runSerially(LongRun &Run, const Client &Calls) {
  bool IsSerial = true;
  for (const PlannedCall &Call : Calls) {
    if (Run.isOver() || !Run.isIdle(Call.Thread)) return false;
    Run.startCall(Call);
    Run.runThread(Call.Thread);
    Run.runToRest();
    IsSerial &= Run.isIdle(Call.Thread);
  }
  return IsSerial;
}

} // namespace unfence
