// Combines the checks for hangs, refinement and load buffering.
#include "checker/verify/Judge.h"

#include <algorithm>

namespace unfence {

Judge::Judge(const Assignment &Written, Spec *Specification, const Client &Calls)
    : Calls(Calls), Finder(Written) {
  if (Specification) Refines.emplace(*Specification, Calls);
}

std::optional<Rejection> Judge::operator()(const Graph &G, Ending How) {
  Races = {};
  if (How == Ending::Outdated) return std::nullopt;
  if (How != Ending::Assumed)
    if (std::optional<Rejection> Found = judgeCalls(G, How)) return Found;
  // A trial looks for further races before it closes its cycle.
  if (!G.rules().AllowsLoadBuffering || G.readsAhead()) return std::nullopt;
  Races = Finder.find(G);
  const auto New = std::ranges::find_if(Races, &LoadBufferingRace::IsNew);
  if (New == Races.end()) return std::nullopt;
  return Rejection{Rejection::Kind::NewRace, {}, *New};
}

std::optional<Rejection> Judge::judgeCalls(const Graph &G, Ending How) {
  // A spec can excuse a call that waits for ever, but nothing else: not the set-up, nor a
  // thread-local destructor.
  if (How == Ending::Stuck) {
    const CallSet Pending = CallEvents(G, Calls).Pending;
    uint32_t Excused = 0;
    forEachCall(Pending, [&](unsigned Call) { Excused |= 1U << indexOf(Calls[Call].Thread); });
    const auto IsStuck = [&](const PlannedCall &Call) {
      return !G.hasEnded(Call.Thread) && (Excused >> indexOf(Call.Thread) & 1) == 0;
    };
    if (Pending == 0 || std::ranges::any_of(Calls, IsStuck))
      return Rejection{Rejection::Kind::Hang, {}, {}};
  }
  if (!Refines) return std::nullopt;

  const std::optional<Refinement::Breach> Breach = Refines->check(G, G.rules().AllowsLoadBuffering);
  if (!Breach) return std::nullopt;
  return Rejection{
      Breach->IsHang ? Rejection::Kind::Hang : Rejection::Kind::Refinement, Breach->Order, {}};
}

} // namespace unfence
