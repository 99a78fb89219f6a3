// Decides for how long each edge stays watched.
#include "runtime/machine/Branches.h"

#include <algorithm>

namespace unfence {

void Branches::begin(bool Measure) {
  std::ranges::fill(Watched, 1);
  Taken = Concurrent = {};
  FirstTaken.clear();
  Distances.assign(Measure ? Watched.size() : 0, UINT64_MAX);
}

void Branches::take(uint32_t Edge, uint64_t Distance, bool IsAlone) {
  Taken.set(Edge);
  if (IsAlone) return;
  if (!Concurrent[Edge]) FirstTaken.push_back(Edge);
  Concurrent.set(Edge);
  const uint32_t Other = Edge ^ 1;
  if (Other >= Distances.size() || Concurrent[Other] || Distance == 0)
    Watched[Edge] = 0;
  else
    Distances[Other] = std::min(Distances[Other], Distance);
}

void Branches::addEdgesTo(Coverage &Total) const {
  Total.Edges.add(Taken);
  Total.ConcurrentEdges.add(Concurrent);
}

} // namespace unfence
