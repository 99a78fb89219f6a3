// An exchanger on an array of slot pairs, in the style of Raad et al. (POPL 2019). The first thread
// to reach the current pair fills its first slot. A partner fills the second, or the first thread
// closes it. Pairs are not reused.
#include <unfence/unfence.hpp>

#include <atomic>
#include <optional>

/// Carries positive values.
class Exchanger {
  static constexpr int vacant = 0, closed = -1;
  struct Pair {
    std::atomic<int> first{vacant}, second{vacant};
  };
  Pair pairs_[16];
  std::atomic<int> current_{0};

  /// Returns what was there, which is `vacant` on success.
  static int fill(std::atomic<int> &slot, int value) {
    int seen = vacant;
    slot.compare_exchange_strong(seen, value, std::memory_order_release, std::memory_order_acquire);
    return seen;
  }

public:
  std::optional<int> exchange(int value) {
    int index = current_.load(std::memory_order_relaxed);
    Pair &pair = pairs_[index];
    const int first = fill(pair.first, value);
    // A real one waits here for a while, if it came first.
    const int second = fill(pair.second, first == vacant ? closed : value);
    if (second == vacant) current_.store(index + 1, std::memory_order_relaxed);
    if (first == vacant) return second == vacant ? std::nullopt : std::optional(second);
    return second == vacant ? std::optional(first) : std::nullopt;
  }
};

UNFENCE_CHECK(pairs) {
  return unfence::library<Exchanger>()
      .op("exchange", &Exchanger::exchange)
      .refines(unfence::spec::exchanger());
}
