// Reads outcomes off graphs.
#include "checker/verify/Observations.h"

namespace unfence {

std::optional<Fault> Observations::add(const Graph &G, const Harness &Code) {
  // Values with one label stay in the order of their threads, and of the program.
  std::multimap<std::string, int64_t> ByLabel;
  std::vector<const Action *> Conditions;
  const Action *Side = nullptr;
  for (unsigned T = 0; T < G.numThreads(); ++T)
    for (const EventId Id : G.events(ThreadId(T))) {
      if (G[Id].Kind != EventKind::Observe) continue;
      const Action &Made = G.actionOf(G[Id]);
      const auto What = static_cast<Observed>(Made.Expected);
      if (What == Observed::Side)
        Side = &Made;
      else if (What == Observed::Possible)
        Conditions.push_back(&Made);
      else
        ByLabel.emplace(Code.labels()[Made.Argument], static_cast<int64_t>(Made.Operand));
    }
  const Values Seen(ByLabel.begin(), ByLabel.end());
  if (Side && Side->Operand != 0) {
    OfSpecs.insert(Seen);
    G.forEachEvent([&](EventId, const Event &E) {
      if (E.Ref.isSite()) SpecSites.insert(E.Ref.site());
    });
    return std::nullopt;
  }

  for (const Action *Made : Conditions)
    Possible.try_emplace(Code.labels()[Made->Argument], false, Made->Point).first->second.first |=
        Made->Operand != 0;
  if (!Seen.empty()) ++Counts[Seen];
  if (!Side || OfSpecs.contains(Seen)) return std::nullopt;

  Fault Added;
  Added.Violated = ViolationKind::Refinement;
  Added.Point = Side->Point;
  Added.SpansExecutions = true;
  Added.Message = "the implementation has an outcome that its spec does not:";
  for (const auto &[Label, Number] : Seen)
    Added.Message += " " + Label + "=" + std::to_string(Number);
  if (Seen.empty()) Added.Message += " nothing is observed";
  return Added;
}

std::optional<ViolationTrace> Observations::impossible() const {
  for (const auto &[Label, State] : Possible) {
    if (State.first) continue;
    ViolationTrace Never;
    Never.Message = "holds in no execution, though it should be possible: " + Label;
    Never.Point = State.second;
    return Never;
  }
  return std::nullopt;
}

std::vector<ObservedOutcome> Observations::outcomes() const {
  std::vector<ObservedOutcome> Result;
  Result.reserve(Counts.size());
  for (const auto &[Seen, Count] : Counts) Result.push_back({Seen, Count});
  return Result;
}

} // namespace unfence
