// Weighs the ops by phase, and keeps a client within what `on_thread` and the spec allow.
#include "checker/longruns/CallChooser.h"

#include <algorithm>

namespace unfence {

using Effect = OpRole::Effect;

/// So many failures in a row show that the object is full, or empty.
constexpr size_t FailuresToTurn = 6;

CallChooser::CallChooser(const LongRun &Run, const CheckContext &Context, const RunPlan &Plan,
                         Dice &Random)
    : Run(Run), Specification(*Context.Specification), Ops(Context.Ops), Plan(Plan), Random(Random),
      Roles(rolesOf(Context)), Factors(Ops.size(), 1) {
  const std::vector<std::string> Names = threadNames(Ops);
  const uint32_t All = (2U << Run.timeline()->NumClientThreads) - 2;
  const uint32_t Named = (2U << Names.size()) - 2;
  const bool NamedCallAnything = All == Named || Random.oneIn(4);
  for (unsigned Op = 0; Op < Ops.size(); ++Op) {
    const size_t Name = std::ranges::find(Names, Ops[Op].Thread) - Names.begin();
    Callers.push_back(Specification.isSecondHalf(Op) ? 0
                      : Name < Names.size()          ? 2U << Name
                      : NamedCallAnything            ? All
                                                     : All & ~Named);
  }
  // Few keys make calls meet, and many make the object grow.
  const bool Grows = Plan.Calls != RunPlan::Mix::Level && Plan.Calls != RunPlan::Mix::Waves;
  NumKeys = static_cast<int>(Grows ? 4 * Plan.NumCalls : 1 + Random.anyScale(32));
  if (Run.history().Excused.SmallArguments) NumKeys = std::min(NumKeys, MaxSmallArgument);
  // Another client may have begun the run.
  for (const LongCall &Earlier : Run.history().Calls)
    LastValue = std::max<int>(LastValue, Earlier.Argument);
  nextPhase();
}

void CallChooser::nextPhase() {
  const bool Cycles = Plan.Calls == RunPlan::Mix::Phases || Plan.Calls == RunPlan::Mix::Waves;
  if (Cycles) Current = Phase((static_cast<unsigned>(Current) + 1) % 4);
  const bool IsLevel = Current == Phase::High || Current == Phase::Low;
  CallsLeftInPhase = Plan.Calls == RunPlan::Mix::Phases ? 1 + Plan.NumCalls / (IsLevel ? 8 : 3)
                                                        : Random.anyScale(Plan.NumCalls / 4);
  PhaseStart = Run.history().Calls.size();
  Target = Cycles ? Run.level() : static_cast<int64_t>(Random.anyScale(4));
  if (Plan.Calls != RunPlan::Mix::Phases)
    for (unsigned &Factor : Factors) Factor = Random.oneIn(4) ? 4 : 1;
}

bool CallChooser::keepsFailing() const {
  const std::vector<LongCall> &Calls = Run.history().Calls;
  const Effect Wanted = Current == Phase::Fill ? Effect::Adds : Effect::Removes;
  return Calls.size() >= PhaseStart + FailuresToTurn &&
         std::all_of(Calls.end() - FailuresToTurn, Calls.end(), [&](const LongCall &Call) {
           return Roles[Call.Op].Does == Wanted && failed(Call.Result);
         });
}

unsigned CallChooser::weightOf(unsigned Op) const {
  const Effect Does = Roles[Op].Does;
  if (Callers[Op] == 0) return 0;
  if (Plan.Calls == RunPlan::Mix::Solo) return Op == Plan.SoloOp;
  if (Plan.Calls == RunPlan::Mix::Fill) return Does == Effect::Adds;
  if (Does == Effect::None) return 4 * Factors[Op];
  if (Current == Phase::Fill || Current == Phase::Drain)
    return (Does == Effect::Adds) == (Current == Phase::Fill) ? 16 * Factors[Op] : 1;
  const bool Corrects = Does == Effect::Adds ? Run.level() <= Target : Run.level() >= Target;
  return (Corrects ? 8 : 2) * Factors[Op];
}

unsigned CallChooser::drawOp() {
  unsigned Total = 0;
  for (unsigned Op = 0; Op < Ops.size(); ++Op) Total += weightOf(Op);
  if (Total == 0) return Random.below(Ops.size());
  unsigned Op = 0;
  for (uint64_t Drawn = Random.below(Total); Drawn >= weightOf(Op); ++Op) Drawn -= weightOf(Op);
  return Op;
}

bool CallChooser::areAlike(unsigned Op, unsigned Other) const {
  return Op == Other || (Roles[Op].Does != Effect::None && Roles[Op].Does == Roles[Other].Does);
}

int64_t CallChooser::numInProgress(Effect Does) const {
  int64_t Count = 0;
  for (unsigned T = 1; T < Run.numThreads(); ++T)
    if (const LongCall *Call = Run.callOf(ThreadId(T))) Count += Roles[Call->Op].Does == Does;
  return Count;
}

bool CallChooser::mayStart(ThreadId T, unsigned Op) const {
  if (!allows(T, Op)) return false;
  const Effect Does = Roles[Op].Does;
  if (Does == Effect::Adds && Plan.MaxLevel && Run.level() + numInProgress(Does) >= *Plan.MaxLevel)
    return false;
  if (!Roles[Op].MayWait || (Does == Effect::Removes && Run.level() > numInProgress(Does)))
    return true;

  const auto CanDoOtherwise = [&](ThreadId U) {
    for (unsigned Other = 0; Other < Ops.size(); ++Other)
      if (allows(U, Other) && !areAlike(Op, Other)) return true;
    return false;
  };
  if (!CanDoOtherwise(T)) return true;
  for (unsigned I = 1; I < Run.numThreads(); ++I) {
    const LongCall *Call = Run.callOf(ThreadId(I));
    if (ThreadId(I) != T && Run.isAlive(ThreadId(I)) && CanDoOtherwise(ThreadId(I)) &&
        !(Call && areAlike(Op, Call->Op)))
      return true;
  }
  // This is the last thread that could wake the others. It may add while none waits to.
  for (unsigned I = 1; I < Run.numThreads(); ++I)
    if (const LongCall *Call = Run.callOf(ThreadId(I));
        Call && areAlike(Op, Call->Op) && !Run.canMove(ThreadId(I)))
      return false;
  return Does == Effect::Adds;
}

int CallChooser::drawKey(unsigned Op) {
  if (Roles[Op].Does != Effect::Adds && !AddedKeys.empty() && !Random.oneIn(4)) {
    std::swap(AddedKeys[Random.below(AddedKeys.size())], AddedKeys.back());
    const int Key = AddedKeys.back();
    if (Roles[Op].Does == Effect::Removes) AddedKeys.pop_back();
    return Key;
  }
  const int Key = 1 + static_cast<int>(Random.below(NumKeys));
  if (Roles[Op].Does == Effect::Adds) AddedKeys.push_back(Key);
  return Key;
}

PlannedCall CallChooser::plan(ThreadId T, unsigned Op) {
  const bool Turns = (Current == Phase::Fill || Current == Phase::Drain) && keepsFailing();
  if (--CallsLeftInPhase == 0 || Turns || (Current == Phase::Drain && Run.level() <= 0))
    nextPhase();
  if (!Ops[Op].TakesValue) return {Op, 0, T};
  if (Specification.takesKeys()) return {Op, drawKey(Op), T};
  if (Run.history().Excused.SmallArguments) return {Op, LastValue++ % MaxSmallArgument + 1, T};
  do ++LastValue;
  while (std::ranges::count(Specification.initialValues(), LastValue) != 0);
  return {Op, LastValue, T};
}

} // namespace unfence
