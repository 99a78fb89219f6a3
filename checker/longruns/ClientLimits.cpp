// Repeats a failure one call at a time, and tries the mildest limit that avoids it.
#include "checker/longruns/ClientLimits.h"

#include "checker/base/Grouped.h"
#include "checker/longruns/RandomClient.h"

#include <algorithm>

namespace unfence {
namespace {

/// A library that carries only a signed byte passes on every argument up to this.
constexpr int LargestByte = 127;

struct SerialFailure {
  std::shared_ptr<LongCounterexample> Failure;
  /// The most items that calls had added or were adding, and the most that they had added.
  int64_t Level = 0, Held = 0;
};

/// With no preemption, no stale read and every order seq_cst.
SerialFailure runAlone(Verifier &Runner, const Client &Calls, unsigned NumThreads,
                       Leniency Excused) {
  const Assignment Strongest(Runner.context().Written.size(), MemoryOrder::SeqCst);
  while (true) {
    LongRun Run(Runner, Strongest, Model::Sc, NumThreads, Excused);
    runSerially(Run, Calls);
    Run.finish();
    if (Run.polled().Outcome != Round::Status::Passed) return {};
    if (Run.fault() && Run.fault()->What == Fault::Kind::Restart) continue;
    if (Run.fault() && Run.fault()->What != Fault::Kind::Violation) return {};
    SerialFailure Result{LongCounterexample::from(Run, Runner, Strongest)};
    const std::vector<OpRole> Roles = rolesOf(Runner.context());
    int64_t Level = 0;
    for (size_t I = 0; Result.Failure && I < Result.Failure->numCalls(); ++I) {
      const LongCall &Call = Run.history().Calls[I];
      if (Roles[Call.Op].Does == OpRole::Effect::Adds && !failed(Call.Result)) ++Level;
      if (Roles[Call.Op].Does == OpRole::Effect::Removes && Call.succeeded()) --Level;
      Result.Level = std::max(Result.Level, Level);
      if (Call.hasReturned()) Result.Held = std::max(Result.Held, Level);
    }
    return Result;
  }
}

std::string because(const LongCounterexample &Failure) {
  return "even one at a time, " + grouped(Failure.numCalls()) +
         " calls can fail: " + Failure.message();
}

} // namespace

void ClientLimits::shorten(const LongCounterexample &Failure) {
  MaxCalls = std::min<size_t>(Failure.numCalls(), MaxCalls.value_or(UINT32_MAX)) - 1;
}

bool ClientLimits::excuseFullObject(const LongCounterexample &Serial, int64_t Held) {
  const std::optional<Objection> &Found = Serial.objection();
  if (!Found || Found->What != Objection::Kind::Full || std::exchange(Excused.GetsFull, true))
    return false;
  FullWhy = Found->Message + ", so longer clients let any push fail or wait; if it holds " +
            grouped(Held) + " items, add .capacity() to the spec";
  return true;
}

bool ClientLimits::excuseFullObject(Verifier &Runner, const Client &Calls, unsigned NumThreads) {
  const SerialFailure Serial = runAlone(Runner, Calls, NumThreads, Excused);
  return Serial.Failure && excuseFullObject(*Serial.Failure, Serial.Held);
}

bool ClientLimits::excuse(Verifier &Runner, LongCounterexample &Failure) {
  const Client &Calls = Failure.callsByReturn();
  if (Calls.size() < 2 || MaxCalls == 0U) return false;
  const unsigned NumThreads = Failure.numClientThreads();
  const auto [Serial, Level, Held] = runAlone(Runner, Calls, NumThreads, Excused);
  if (!Serial) {
    // Retries can use up a size sooner than calls that run alone do.
    const bool NearsLimit =
        MaxCalls && Failure.numCalls() > ShortestFailure / 2 && Failure.fault() &&
        Failure.fault()->Violated == ViolationKind::InvalidAccess &&
        Failure.refutes(Assignment(Runner.context().Written.size(), MemoryOrder::SeqCst));
    if (NearsLimit) shorten(Failure);
    return NearsLimit;
  }

  // This size is one that the spec says the library tests.
  if (Held > Runner.context().Specification->capacity().value_or(INT64_MAX)) return false;

  const std::optional<Objection> &Found = Serial->objection();
  if (excuseFullObject(*Serial, Held)) return true;
  Client Small(Calls.begin(), Calls.begin() + static_cast<ptrdiff_t>(Serial->numCalls()));
  const int Largest = std::ranges::max(Small, {}, &PlannedCall::Argument).Argument;
  for (PlannedCall &Call : Small)
    if (Call.Argument > 0) Call.Argument = (Call.Argument - 1) % MaxSmallArgument + 1;
  // With small arguments results go unchecked, which must not excuse a wrong result by itself.
  const bool MayBeNarrow = Found ? Found->What == Objection::Kind::Value && Largest > LargestByte
                                 : Largest > MaxSmallArgument;
  if (!Excused.SmallArguments && MayBeNarrow &&
      !runAlone(Runner, Small, NumThreads, {true, Excused.GetsFull}).Failure) {
    Excused.SmallArguments = true;
    ArgumentsWhy = because(*Serial);
  } else if (!MaxLevel && Level > 1) {
    MaxLevel = Level - 1;
    LevelWhy = because(*Serial);
  } else {
    shorten(*Serial);
    ShortestFailure = std::min(ShortestFailure, Serial->numCalls());
    CallsWhy = because(*Serial);
  }
  return true;
}

std::vector<std::string> ClientLimits::assumptions() const {
  std::vector<std::string> All;
  if (Excused.GetsFull) All.push_back("the object may get full: " + FullWhy);
  if (Excused.SmallArguments)
    All.push_back("arguments are small, so the long runs pass 1 to " + grouped(MaxSmallArgument) +
                  " and do not check results; " + ArgumentsWhy);
  if (MaxLevel && (!MaxCalls || *MaxLevel < *MaxCalls))
    All.push_back(
        "clients put at most " + grouped(*MaxLevel) + " items in the object; " + LevelWhy +
        "; if that size is meant, have a push fail or wait there and add .capacity() to the spec");
  if (MaxCalls)
    All.push_back("clients make at most " + grouped(*MaxCalls) + " calls on one object; " +
                  CallsWhy + "; if that size is not meant, the library has a bug");
  return All;
}

} // namespace unfence
