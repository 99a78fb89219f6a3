// An exchanger after java.util.concurrent, as in Sergey et al. (OOPSLA 2016). A thread publishes an
// offer with a hole; a partner fills the hole, or the owner retires it. Offers are not reclaimed.
#ifndef OFFER_EXCHANGER_H
#define OFFER_EXCHANGER_H

#include <atomic>
#include <optional>

/// Carries positive values.
class OfferExchanger {
  static constexpr int unmatched = 0, retired = -1;
  struct Offer {
    int value;
    std::atomic<int> hole{unmatched};
  };
  std::atomic<Offer *> current_{nullptr};

public:
  std::optional<int> exchange(int value) {
    Offer *mine = new Offer{value};
    Offer *theirs = nullptr;
    int hole = unmatched;
    if (current_.compare_exchange_strong(theirs, mine, std::memory_order_release,
                                         std::memory_order_acquire)) {
      // A real one waits here for a while.
      if (mine->hole.compare_exchange_strong(hole, retired, std::memory_order_acquire))
        return std::nullopt;
      return hole;
    }
    delete mine;
    const bool matched = theirs->hole.compare_exchange_strong(
        hole, value, std::memory_order_release, std::memory_order_relaxed);
    Offer *expected = theirs;
    current_.compare_exchange_strong(expected, nullptr, std::memory_order_relaxed);
    return matched ? std::optional(theirs->value) : std::nullopt;
  }
};

#endif
