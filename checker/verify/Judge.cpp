// Combines the checks for hangs, refinement and load buffering.
#include "checker/verify/Judge.h"

#include <algorithm>

namespace unfence {

Judge::Judge(const Assignment &Written, Spec *Specification, const Client &Calls)
    : Written(Written), Calls(Calls) {
  if (Specification) Refines.emplace(*Specification, Calls);
}

std::optional<Rejection> Judge::operator()(const Graph &G, Ending How) {
  if (How == Ending::Outdated) return std::nullopt;
  if (How != Ending::Assumed)
    if (std::optional<Rejection> Found = judgeCalls(G, How)) return Found;
  return G.rules().GuardsLoadBuffering ? judgeHazards(G) : std::nullopt;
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

  const bool Guarded =
      G.rules().GuardsLoadBuffering && !(NotedClientHazard && G.orders() == Written);
  const std::optional<Refinement::Breach> Loose = Refines->check(G, Guarded);
  if (!Loose) return std::nullopt;
  if (const auto Breach = Guarded ? Refines->check(G, false) : Loose)
    return Rejection{
        Breach->IsHang ? Rejection::Kind::Hang : Rejection::Kind::Refinement, Breach->Order, {}};
  if (!hasClientHazardAsWritten(G)) return Rejection{Rejection::Kind::NewHazard, Loose->Order, {}};
  NotedClientHazard = true;
  note({}, {}, "a client that orders its calls could break the spec, were load buffering allowed");
  return std::nullopt;
}

bool Judge::hasClientHazardAsWritten(const Graph &G) {
  if (G.orders() == Written) return true;
  Graph AsWritten = G;
  AsWritten.reorder(Written);
  return isConsistent(AsWritten) && Refines && Refines->check(AsWritten, true).has_value();
}

std::optional<Rejection> Judge::judgeHazards(const Graph &G) {
  const std::vector<HazardPair> &Now = Finder.find(G, G.orders());
  if (Now.empty()) return std::nullopt;
  const std::vector<HazardPair> &Before = WrittenFinder.find(G, Written);
  for (const HazardPair &Pair : Now) {
    if (std::ranges::count(Before, Pair) == 0)
      return Rejection{Rejection::Kind::NewHazard, {}, Pair};
    note(G.actionOf(G[Pair.Read]).Point, G.actionOf(G[Pair.Write]).Point,
         "this read could see a write that follows it (load buffering), which was not explored");
  }
  return std::nullopt;
}

void Judge::note(PointId Read, PointId Write, const char *Message) {
  if (std::ranges::none_of(Hazards,
                           [&](const Hazard &H) { return H.Read == Read && H.Write == Write; }))
    Hazards.push_back({Read, Write, Message});
}

} // namespace unfence
