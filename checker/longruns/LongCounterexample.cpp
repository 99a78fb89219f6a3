// Judges a timeline again by taking its steps under other orders. Nothing needs to be run.
#include "checker/longruns/LongCounterexample.h"

#include "checker/base/Invariant.h"
#include "checker/longruns/LongReplay.h"
#include "checker/refinement/KeptSynchronisation.h"
#include "checker/verify/Trace.h"

#include <algorithm>

namespace unfence {

/// The pointers that so many of the last steps wrote are named in a trace.
constexpr size_t NamedSteps = 1U << 16;

std::vector<LongCall> returnedBefore(const LongHistory &H, uint32_t StepNumber) {
  std::vector<LongCall> Calls;
  std::ranges::copy_if(H.Calls, std::back_inserter(Calls), [&](const LongCall &Call) {
    return Call.hasReturned() && Call.ReturnStep < StepNumber;
  });
  std::ranges::sort(Calls, {}, &LongCall::ReturnStep);
  return Calls;
}

/// A spec can excuse a call that waits for ever, but not a thread-local destructor.
static std::optional<ThreadId> stuckOutsideCalls(const LongRun &Run) {
  for (unsigned T = 0; T <= Run.timeline()->NumClientThreads && Run.timeline()->IsStuck; ++T)
    if (Run.isAlive(ThreadId(T)) && !Run.isIdle(ThreadId(T)) && !Run.callOf(ThreadId(T)))
      return ThreadId(T);
  return std::nullopt;
}

std::shared_ptr<LongCounterexample> LongCounterexample::from(const LongRun &Run, Verifier &Runner,
                                                             const Assignment &Orders) {
  auto Failure =
      std::make_shared<LongCounterexample>(Runner.context(), Run.fault(), Run.timeline());
  Failure->Halted = Run.fault() ? Run.timeline()->Steps.back().Thread : stuckOutsideCalls(Run);
  if (!Run.fault()) {
    Failure->Found = Failure->review(Run.history(), Orders, Run.timeline()->Steps.size());
    if (!Failure->Found) return nullptr;
  }
  for (const LongCall &Call : returnedBefore(Run.history(), NoStep))
    Failure->ByReturn.push_back(Call);
  for (const LongCall &Call : Run.history().Calls)
    if (!Call.hasReturned()) Failure->ByReturn.push_back(Call);
  if (Failure->Found) Failure->shorten(Orders, Run.history());

  // Which steps are shown depends on the orders, so this keeps whatever any of them could name.
  std::vector<uint64_t> Addresses;
  for (const Timeline::Atomic &Location : Run.timeline()->Atomics)
    Addresses.push_back(Location.Address);
  const std::deque<Step> &Steps = Run.timeline()->Steps;
  for (size_t I = Steps.size() - std::min(Steps.size(), NamedSteps); I < Steps.size(); ++I)
    Addresses.push_back(Steps[I].Low);
  if (Run.fault() && Run.fault()->Access) Addresses.push_back(Run.fault()->Access->Address);
  std::ranges::sort(Addresses);
  Failure->Objects = Runner.code().stepper()->objectsAt(Addresses);
  if (const ShortCuts *Taken = Runner.code().shortCuts()) Failure->setStrategy(Taken->strategy());
  return Failure;
}

/// Drops the steps after the calls at fault, if the rest is still wrong.
void LongCounterexample::shorten(const Assignment &Orders, const LongHistory &Whole) {
  if (Found->Calls.empty()) return;
  size_t NumSteps = 0;
  for (const uint32_t Call : Found->Calls) {
    if (!Whole.Calls[Call].hasReturned()) return;
    NumSteps = std::max<size_t>(NumSteps, Whole.Calls[Call].ReturnStep + 1);
  }
  const std::optional<Views> Memory = replay(Orders, NumSteps);
  std::optional<Objection> Earlier =
      Memory ? review(Memory->history(), Orders, NumSteps) : std::nullopt;
  if (!Earlier || NumSteps == Record->Steps.size()) return;
  Found = std::move(Earlier);
  Record->Steps.resize(NumSteps);
  Record->Calls.resize(Memory->history().Calls.size());
  ByReturn.resize(Record->Calls.size());
  Record->IsStuck = false;
}

std::optional<Views> LongCounterexample::replay(const Assignment &Orders, size_t NumSteps) const {
  std::optional<Views> Memory(std::in_place, Orders, rulesOf(Context.MemoryModel),
                              Record->NumClientThreads);
  for (size_t I = 0; I < NumSteps; ++I)
    if (!Memory->add(*Record, Record->Steps[I])) return std::nullopt;
  Memory->history().IsStuck = Record->IsStuck && NumSteps == Record->Steps.size();
  Memory->history().Excused = Record->Excused;
  return Memory;
}

/// `H` is the history of so many steps under these orders.
std::optional<Objection> LongCounterexample::review(const LongHistory &H, const Assignment &Orders,
                                                    size_t NumSteps) const {
  if (Halted && H.IsStuck) return Objection{Objection::Kind::Hang, "no thread can go on", {}};
  if (std::optional<Objection> Broken = Context.Specification->review(H)) return Broken;
  if (!Context.Specification->KeepsSynchronisation ||
      !dropsSynchronisation(Orders, Context.Written))
    return std::nullopt;
  Views AsWritten(Context.Written, rulesOf(Context.MemoryModel), Record->NumClientThreads);
  for (size_t I = 0; I < NumSteps; ++I) AsWritten.force(*Record, Record->Steps[I]);
  return lostSynchronisation(H, AsWritten.history());
}

bool LongCounterexample::refutes(const Assignment &Orders) {
  const std::optional<Views> Memory = replay(Orders, Record->Steps.size());
  if (!Memory) return false;
  if (!Why) {
    std::optional<Objection> Now = review(Memory->history(), Orders, Record->Steps.size());
    if (Now) Found = Now;
    return Now.has_value();
  }
  if (!Why->IsRace || !Why->Access || !Why->Earlier) return true;
  return Memory->viewOf(Why->Access->Thread)[indexOf(Why->Earlier->Thread)] <= Why->Earlier->Epoch;
}

ViolationTrace LongCounterexample::describe(const Assignment &Orders) {
  require(refutes(Orders), "a long run does not refute the orders that it is shown under");
  const Views Memory = *replay(Orders, Record->Steps.size());
  ViolationTrace Result = traceOf(*Record, Memory.history(), {Why, Found, Halted}, Context, Orders);
  keepMentioned(Objects, Result);
  if (!Script) Script = std::make_shared<Schedule>(scheduleOf(*Record));
  Result.Replay = scriptOf(Context, Orders, Strategy, Script);
  return Result;
}

} // namespace unfence
