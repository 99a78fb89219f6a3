// The ticket lock (Mellor-Crummey and Scott, TOCS 1991): threads enter in the order of their
// tickets.
#include <unfence/unfence.hpp>

#include <atomic>

class TicketLock {
  std::atomic<unsigned> next_{0}, serving_{0};

public:
  void lock() {
    const unsigned ticket = next_.fetch_add(1, std::memory_order_relaxed);
    while (serving_.load(std::memory_order_acquire) != ticket) {
    }
  }
  bool try_lock() {
    unsigned ticket = serving_.load(std::memory_order_acquire);
    return next_.compare_exchange_strong(ticket, ticket + 1, std::memory_order_relaxed);
  }
  void unlock() {
    serving_.store(serving_.load(std::memory_order_relaxed) + 1, std::memory_order_release);
  }
};

UNFENCE_CHECK(ticket) {
  return unfence::library<TicketLock>()
      .op("lock", &TicketLock::lock)
      .op("try_lock", &TicketLock::try_lock)
      .op("unlock", &TicketLock::unlock)
      .refines(unfence::spec::mutex());
}
