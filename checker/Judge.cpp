// Combines the checks for hangs, refinement and load buffering.
#include "checker/Judge.h"

#include <algorithm>

namespace unfence {

Judge::Judge(Model MemoryModel, const Assignment &Written, Spec *Promise, const Client &Calls)
    : MemoryModel(MemoryModel), Written(Written), Calls(Calls) {
  if (Promise) Refines.emplace(*Promise, Calls);
}

std::optional<Finding> Judge::operator()(const Graph &G, Ending How) {
  if (How == Ending::Outdated) return std::nullopt;
  if (How != Ending::Assumed)
    if (std::optional<Finding> Found = judgeCalls(G, How)) return Found;
  return MemoryModel == Model::Cxx ? judgeHazards(G) : std::nullopt;
}

std::optional<Finding> Judge::judgeCalls(const Graph &G, Ending How) {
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
      return Finding{Finding::Kind::Hang, {}, {}};
  }
  if (!Refines) return std::nullopt;

  const bool Guarded = MemoryModel == Model::Cxx && !(NotedClientHazard && G.orders() == Written);
  const std::optional<Refinement::Breach> Loose = Refines->check(G, Guarded);
  if (!Loose) return std::nullopt;
  if (const auto Breach = Guarded ? Refines->check(G, false) : Loose)
    return Finding{
        Breach->IsHang ? Finding::Kind::Hang : Finding::Kind::Refinement, Breach->Order, {}};
  if (!hasClientHazardAsWritten(G)) return Finding{Finding::Kind::NewHazard, Loose->Order, {}};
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

std::optional<Finding> Judge::judgeHazards(const Graph &G) {
  const std::vector<HazardPair> &Now = Finder.find(G, G.orders());
  if (Now.empty()) return std::nullopt;
  const std::vector<HazardPair> &Before = WrittenFinder.find(G, Written);
  for (const HazardPair &Pair : Now) {
    if (std::ranges::count(Before, Pair) == 0) return Finding{Finding::Kind::NewHazard, {}, Pair};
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
