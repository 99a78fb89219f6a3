// A reader-writer lock in one word, which holds the number of readers or a mark for a writer.
#include <unfence/unfence.hpp>

#include <atomic>

class RwLock {
  static constexpr int writer = -1;
  std::atomic<int> state_{0};

public:
  bool try_lock() {
    int idle = 0;
    return state_.compare_exchange_strong(idle, writer, std::memory_order_acquire,
                                          std::memory_order_relaxed);
  }
  void lock() {
    while (!try_lock()) {
    }
  }
  void unlock() { state_.store(0, std::memory_order_release); }

  bool try_lock_shared() {
    for (;;) {
      int readers = state_.load(std::memory_order_relaxed);
      if (readers == writer) return false;
      if (state_.compare_exchange_weak(readers, readers + 1, std::memory_order_acquire,
                                       std::memory_order_relaxed))
        return true;
    }
  }
  void lock_shared() {
    while (!try_lock_shared()) {
    }
  }
  void unlock_shared() { state_.fetch_sub(1, std::memory_order_release); }
};

UNFENCE_CHECK(reader_writer) {
  return unfence::library<RwLock>()
      .op("lock", &RwLock::lock)
      .op("try_lock", &RwLock::try_lock)
      .op("unlock", &RwLock::unlock)
      .op("lock_shared", &RwLock::lock_shared)
      .op("try_lock_shared", &RwLock::try_lock_shared)
      .op("unlock_shared", &RwLock::unlock_shared)
      .refines(unfence::spec::rwlock());
}
