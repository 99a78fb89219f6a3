// Compares happens-before between calls under two assignments of orders.
#include "checker/refinement/KeptSynchronisation.h"

#include <algorithm>

namespace unfence {

static bool drops(MemoryOrder Order, MemoryOrder Written) {
  return (acquires(Written) && !acquires(Order)) || (releases(Written) && !releases(Order));
}

bool dropsSynchronisation(const Assignment &Orders, const Assignment &Written) {
  return !std::ranges::equal(Orders, Written, std::not_fn(drops));
}

CallMatrix lostSynchronisation(const Graph &G, const CallEvents &Events, const Assignment &Written,
                               Graph &Scratch) {
  CallMatrix Lost;
  if (!dropsSynchronisation(G.orders(), Written)) return Lost;
  Scratch = G;
  Scratch.reorder(Written);
  forEachCall(Events.Finished | Events.Pending, [&](unsigned A) {
    const Event &Start = G[Events.Start[A]];
    forEachCall(Events.Finished, [&](unsigned B) {
      const EventId Return = Events.Return[B];
      if (Start.isIn(Scratch[Return].HappensBefore) && !Start.isIn(G[Return].HappensBefore))
        Lost.add(A, B);
    });
  });
  return Lost;
}

std::optional<Objection> lostSynchronisation(const LongHistory &H, const LongHistory &AsWritten) {
  std::vector<std::vector<uint32_t>> CallsOf(H.NumThreads);
  for (uint32_t Call = 0; Call < H.Calls.size(); ++Call)
    CallsOf[indexOf(H.Calls[Call].Thread)].push_back(Call);
  for (uint32_t B = 0; B < H.Calls.size(); ++B)
    for (const std::vector<uint32_t> &Own : CallsOf) {
      // A call that synchronises with one of a thread does so with all that thread's earlier ones.
      const auto End = std::ranges::partition_point(
          Own, [&](uint32_t A) { return AsWritten.synchronises(A, B); });
      if (End != Own.begin() && !H.synchronises(End[-1], B))
        return Objection{Objection::Kind::AsWritten, LostSynchronisation, {End[-1], B}};
    }
  return std::nullopt;
}

} // namespace unfence
