// A step matters if it is at fault, or if it is part of how threads communicate.
#include "utils/unfence/findings/RelevantSteps.h"

#include <algorithm>
#include <map>
#include <set>

namespace unfence {

namespace {

using StepKind = TraceStep::Kind;

/// If more steps than this remain, only the last ones and the culprits are kept.
constexpr size_t MaxSteps = 80, LastSteps = 40;

bool isAccess(const TraceStep &Step) {
  return Step.What != StepKind::Fence && Step.What != StepKind::Spawn &&
         Step.What != StepKind::Join;
}

bool onlyReads(const TraceStep &Step) {
  return Step.What == StepKind::Load || Step.What == StepKind::FailedCas ||
         Step.What == StepKind::SpuriousCas || Step.What == StepKind::Wait ||
         Step.What == StepKind::PlainRead;
}

/// Where the main thread stops being alone. A library's client threads have no spawn step.
size_t endOfSetup(const std::vector<TraceStep> &Trace) {
  return std::ranges::find_if(Trace,
                              [](const TraceStep &Step) {
                                return Step.Thread != ThreadId(0) || Step.What == StepKind::Spawn;
                              }) -
         Trace.begin();
}

/// The addresses that one thread writes and another touches.
std::set<uint64_t> contendedAddresses(std::span<const TraceStep> Steps) {
  std::map<uint64_t, std::set<ThreadId>> Users;
  for (const TraceStep &Step : Steps)
    if (isAccess(Step)) Users[Step.Address].insert(Step.Thread);
  std::set<uint64_t> Contended;
  for (const TraceStep &Step : Steps)
    if (isAccess(Step) && !onlyReads(Step) && Users[Step.Address].size() > 1)
      Contended.insert(Step.Address);
  return Contended;
}

void keepEnd(const std::vector<TraceStep> &Trace, std::vector<bool> &Shown) {
  if (static_cast<size_t>(std::ranges::count(Shown, true)) <= MaxSteps) return;
  for (size_t I = Trace.size(), Kept = 0; I-- > 0;)
    if (Shown[I] && ++Kept > LastSteps && !Trace[I].Culprit) Shown[I] = false;
}

} // namespace

std::vector<bool> stepsThatMatter(const std::vector<TraceStep> &Trace,
                                  std::span<const SiteId> About) {
  const size_t Setup = endOfSetup(Trace);
  const std::set<uint64_t> Contended = contendedAddresses(std::span(Trace).subspan(Setup));
  std::vector<bool> Shown(Trace.size(), Contended.empty());
  // The last step of a call or thread is the nearest to what it returned or asserted.
  std::map<std::pair<ThreadId, std::optional<unsigned>>, size_t> Last;
  std::set<ThreadId> Active;
  for (size_t I = 0; I < Trace.size(); ++I) {
    const TraceStep &Step = Trace[I];
    // An allocation is a step only if it is at fault, or gets a freed address.
    if (Step.Culprit || Step.What == StepKind::Allocate) Shown[I] = true;
    if (I < Setup) continue;
    if (isAccess(Step)) Last[{Step.Thread, Step.Call}] = I;
    if (Step.Site && std::ranges::count(About, *Step.Site) != 0) Shown[I] = true;
    if (isAccess(Step) ? Contended.contains(Step.Address) : Step.What != StepKind::Spawn)
      Shown[I] = true;
    // A spawn orders only what its thread did before.
    if (Step.What == StepKind::Spawn) Shown[I] = Active.contains(Step.Thread);
    if (Shown[I]) Active.insert(Step.Thread);
  }
  for (const auto &[Who, Index] : Last) Shown[Index] = true;
  keepEnd(Trace, Shown);

  const std::vector<bool> Chosen = Shown;
  for (size_t I = 0; I < Trace.size(); ++I) {
    if (!Chosen[I]) continue;
    if (const std::optional<unsigned> Source = Trace[I].Source) Shown.at(*Source) = true;
    for (const unsigned Release : Trace[I].Acquired) Shown.at(Release) = true;
  }
  return Shown;
}

} // namespace unfence
