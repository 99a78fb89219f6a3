// A lock makes two relaxed writes appear together. For this client, the ticket lock and the
// sequence lock add no outcome to those of the abstract lock (Dalvandi and Dongol).
#include <unfence/object.hpp>
#include <unfence/observe.hpp>

#include <atomic>
#include <thread>

#ifndef UNLOCK_ORDER
#define UNLOCK_ORDER std::memory_order_release
#endif

class TicketLock {
  std::atomic<unsigned> next_{0}, serving_{0};

public:
  void lock() {
    const unsigned ticket = next_.fetch_add(1, std::memory_order_relaxed);
    while (serving_.load(std::memory_order_acquire) != ticket) {
    }
  }
  void unlock() { serving_.store(serving_.load(std::memory_order_relaxed) + 1, UNLOCK_ORDER); }
};

/// The counter is odd while the lock is held.
class SequenceLock {
  std::atomic<unsigned> sequence_{0};

public:
  void lock() {
    for (;;) {
      unsigned seen = sequence_.load(std::memory_order_relaxed);
      if (seen % 2 == 0 &&
          sequence_.compare_exchange_strong(seen, seen + 1, std::memory_order_acquire))
        return;
    }
  }
  void unlock() { sequence_.store(sequence_.load(std::memory_order_relaxed) + 1, UNLOCK_ORDER); }
};

template <typename Lock> static void client() {
  Lock lock;
  std::atomic<int> first{0}, second{0};
  std::thread writer([&] {
    lock.lock();
    first.store(5, std::memory_order_relaxed);
    second.store(5, std::memory_order_relaxed);
    lock.unlock();
  });
  lock.lock();
  unfence::observe("first", first.load(std::memory_order_relaxed));
  unfence::observe("second", second.load(std::memory_order_relaxed));
  lock.unlock();
  writer.join();
}

#ifndef LOCK
#define LOCK TicketLock
#endif

int main() { unfence::adds_no_outcome(client<LOCK>, client<unfence::object::mutex>); }
