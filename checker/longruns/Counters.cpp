// Follows the values that a run's sites give to each atomic.
#include "checker/longruns/Counters.h"

#include <bit>

namespace unfence {

std::optional<unsigned> narrowestRisingCounter(const Timeline &Run) {
  constexpr int32_t Often = 64, Fell = INT32_MIN;
  std::vector<std::pair<Value, int32_t>> Rises(Run.Atomics.size());
  for (const Step &Write : Run.Steps) {
    if (!Write.writes() || !Write.Order.isSite()) continue;
    auto &[Old, Count] = Rises[indexOf(Write.Location)];
    Count = Write.data() < Old ? Fell : Count + (Write.data() == Old + 1);
    Old = Write.data();
  }
  unsigned Size = sizeof(uint64_t);
  for (size_t I = 0; I < Rises.size(); ++I)
    if (Rises[I].second >= Often) Size = std::min<unsigned>(Size, Run.Atomics[I].Size);
  return Size == sizeof(uint64_t) ? std::nullopt : std::optional(8 * Size);
}

std::optional<PointId> findSharedEpoch(const Timeline &Run, const Bits &Ordinary) {
  constexpr unsigned LeastAdvances = 3;
  struct Use {
    Value Latest = 0;
    PointId Advance{};
    unsigned NumAdvances = 0;
    /// A bit for each thread.
    uint32_t Advancers = 0;
    bool IsRead = false, IsRuledOut = false;
  };
  std::vector<Use> Uses(Run.Atomics.size());
  for (const Step &Taken : Run.Steps) {
    if (!Taken.Order.isSite() || !(Taken.reads() || Taken.writes())) continue;
    Use &Own = Uses[indexOf(Taken.Location)];
    const bool IsOrdinary = Ordinary[indexOf(Taken.Order.site())];
    Own.IsRead |= IsOrdinary && Taken.reads();
    // The main thread only sets up.
    if (!Taken.writes() || std::exchange(Own.Latest, Taken.data()) == Taken.data() ||
        Taken.Thread == ThreadId(0))
      continue;
    Own.IsRuledOut |= IsOrdinary || Taken.data() > UINT32_MAX;
    Own.Advance = Taken.Point;
    ++Own.NumAdvances;
    Own.Advancers |= 1U << indexOf(Taken.Thread);
  }
  for (const Use &Own : Uses)
    if (Own.IsRead && !Own.IsRuledOut && Own.NumAdvances >= LeastAdvances &&
        std::popcount(Own.Advancers) > 1)
      return Own.Advance;
  return std::nullopt;
}

} // namespace unfence
