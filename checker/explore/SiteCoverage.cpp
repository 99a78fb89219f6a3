// Looks at the other threads only until a site is known to be covered.
#include "checker/explore/SiteCoverage.h"

#include <algorithm>

namespace unfence {

void SiteCoverage::note(const Graph &G, const Event &E) {
  if (E.Ref.isSite()) noteConcurrency(G, E);
  if (!E.isAccess()) return;
  const uint32_t L = indexOf(E.Location);
  if ((E.Ref.isSite() && !Ran.SharedSites[indexOf(E.Ref.site())]) ||
      (L < Unshared.size() && !Unshared[L].empty())) [[unlikely]]
    noteSharing(G, E);
}

void SiteCoverage::noteConcurrency(const Graph &G, const Event &E) {
  const Action &Done = G.actionOf(E);
  const size_t Order = orderIndexOf(Done.Point, E.Ref != Done.Order);
  const uint32_t Site = indexOf(E.Ref.site());
  if (Ran.Orders[Order] && Ran.Sites[Site]) return;
  for (unsigned I = 0; I < G.numThreads(); ++I) {
    const auto T = ThreadId(I);
    const bool Exists = I == 0 ? !MainOnlyPrepares : G.spawnOf(T) != NoEvent;
    if (T == E.Thread || !Exists || (G.hasEnded(T) && G.last(T).isIn(E.HappensBefore))) continue;
    Ran.Orders.set(Order);
    Ran.Sites.set(Site);
  }
}

void SiteCoverage::noteSharing(const Graph &G, const Event &Access) {
  if (indexOf(Access.Location) >= Unshared.size()) Unshared.resize(indexOf(Access.Location) + 1);
  std::vector<SiteId> &Waiting = Unshared[indexOf(Access.Location)];
  if (Access.Ref.isSite() && std::ranges::count(Waiting, Access.Ref.site()) == 0)
    Waiting.push_back(Access.Ref.site());

  const Location &Loc = G.location(Access.Location);
  const auto IsOthers = [&](EventId Id) { return G[Id].Thread != Access.Thread; };
  if (std::ranges::any_of(Loc.Writes, IsOthers) || std::ranges::any_of(Loc.Reads, IsOthers))
    for (const auto *List : {&Loc.Writes, &Loc.Reads})
      for (const EventId Id : *List)
        if (G[Id].Ref.isSite()) Ran.SharedSites.set(indexOf(G[Id].Ref.site()));
  std::erase_if(Waiting, [&](SiteId Id) { return Ran.SharedSites[indexOf(Id)]; });
}

} // namespace unfence
