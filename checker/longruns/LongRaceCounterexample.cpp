// Looks for the race again under other orders.
#include "checker/longruns/LongRaceCounterexample.h"

#include "checker/base/Invariant.h"
#include "checker/longruns/LongReplay.h"
#include "checker/longruns/LongTrace.h"
#include "checker/verify/Trace.h"

#include <algorithm>

namespace unfence {

LongRaceCounterexample::LongRaceCounterexample(const LongRun &Run, Verifier &Runner,
                                               const LongRace &Race)
    : Counterexample(Runner.context(), std::nullopt), Found(Race) {
  const Timeline &Whole = *Run.timeline();
  Record.Steps.assign(Whole.Steps.begin(), Whole.Steps.begin() + Race.Write + 1);
  Record.Atomics = Whole.Atomics;
  Record.Calls.assign(Whole.Calls.begin(),
                      Whole.Calls.begin() +
                          std::ranges::count(Record.Steps, Step::Kind::Call, &Step::What));
  Record.NumClientThreads = Whole.NumClientThreads;

  std::vector<uint64_t> Addresses;
  Addresses.reserve(Record.Atomics.size());
  for (const Timeline::Atomic &Location : Record.Atomics) Addresses.push_back(Location.Address);
  std::ranges::sort(Addresses);
  Objects = Runner.code().stepper()->objectsAt(Addresses);
  Record.Excused = Whole.Excused;
  if (const ShortCuts *Taken = Runner.code().shortCuts()) setStrategy(Taken->strategy());
}

std::optional<Views> LongRaceCounterexample::replay(const Assignment &Orders) const {
  std::optional<Views> Memory(std::in_place, Orders, rulesOf(Context.MemoryModel),
                              Record.NumClientThreads);
  for (const Step &Taken : Record.Steps)
    if (!Memory->add(Record, Taken)) return std::nullopt;
  return Memory;
}

bool LongRaceCounterexample::refutes(const Assignment &Orders) {
  const std::vector<LongRace> Races = findRaces(Record, Orders, Context.Written);
  if (Races.empty() || !Races.back().IsNew || !replay(Orders)) return false;
  Found = Races.back();
  return true;
}

ViolationTrace LongRaceCounterexample::describe(const Assignment &Orders) {
  const std::optional<Views> Memory = refutes(Orders) ? replay(Orders) : std::nullopt;
  if (!Memory) internalError("a long run does not refute the orders that it is shown under");
  ViolationTrace Result = traceOf(Record, Memory->history(), Found, Context, Orders);
  keepMentioned(Objects, Result);
  Result.Replay =
      scriptOf(Context, Orders, Strategy, std::make_shared<Schedule>(scheduleOf(Record)));
  return Result;
}

} // namespace unfence
