// Vector clocks: sets of events that hold a prefix of each thread.
#ifndef UNFENCE_CHECKER_GRAPH_VECTORCLOCK_H
#define UNFENCE_CHECKER_GRAPH_VECTORCLOCK_H

#include "checker/base/Ids.h"

#include <algorithm>
#include <array>
#include <cstdint>

namespace unfence {

/// A clock fills one cache line, and no exhaustive search gets near this many threads.
constexpr unsigned MaxThreads = 32;
/// Counts are signed, because baseline x86-64 has a vector maximum only for those.
constexpr unsigned MaxEventsPerThread = 32000;

class alignas(16) VectorClock {
public:
  /// How many events of the thread are in the set.
  [[nodiscard]] unsigned operator[](ThreadId Thread) const { return Counts[indexOf(Thread)]; }
  [[nodiscard]] bool contains(ThreadId Thread, unsigned Index) const {
    return Index < (*this)[Thread];
  }

  void set(ThreadId Thread, unsigned Count) {
    Counts[indexOf(Thread)] = static_cast<int16_t>(Count);
  }
  void join(const VectorClock &Other) {
    const VectorClock Copy = Other; // Rules out aliasing, so that the loop is vectorised.
    for (unsigned I = 0; I < MaxThreads; ++I) Counts[I] = std::max(Counts[I], Copy.Counts[I]);
  }

  friend bool operator==(const VectorClock &, const VectorClock &) = default;

private:
  std::array<int16_t, MaxThreads> Counts{};
};

} // namespace unfence

#endif
