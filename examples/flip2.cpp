// flip2 (Sergey et al., OOPSLA 2016) flips a shared bit twice and returns the sum of the old
// values. No one-at-a-time run explains a result other than 1, so its spec is a predicate.
#include <unfence/unfence.hpp>

#include <algorithm>
#include <atomic>

class Bit {
  std::atomic<int> bit_{0};
  int flip() { return bit_.fetch_xor(1, std::memory_order_relaxed); }

public:
  int flip2() {
    const int first = flip();
    return first + flip();
  }
};

/// 1 alone and 0 to 2 under interference, and 1 on average: two concurrent calls sum to 2.
static bool sums_fit(const unfence::calls &own, const unfence::calls &interfering) {
  int sum = 0;
  for (const unfence::call &other : interfering) sum += other.result();
  for (const unfence::call &call : own) {
    const auto overlaps = [&](const unfence::call &other) { return call.overlaps(other); };
    if (call.result() < 0 || call.result() > 2) return false;
    if (call.result() != 1 && std::ranges::none_of(interfering, overlaps)) return false;
    sum += call.result();
  }
  return sum == own.size() + interfering.size();
}

UNFENCE_CHECK(by_predicate) {
  return unfence::library<Bit>()
      .op("flip2", &Bit::flip2)
      .refines(unfence::spec::predicate(sums_fit));
}

/// Fails.
UNFENCE_CHECK(linearizable) { return unfence::library<Bit>().op("flip2", &Bit::flip2); }
