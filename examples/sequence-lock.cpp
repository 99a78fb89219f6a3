// A sequence lock: a writer makes an even counter odd, and then stores the next even number. A
// reader takes no lock, and tries again if the counter was odd or has moved.
#include <unfence/unfence.hpp>

#include <atomic>

class SequenceLock {
  std::atomic<unsigned> sequence_{0};

public:
  void lock() {
    for (;;) {
      unsigned seen = sequence_.load(std::memory_order_relaxed);
      if (seen % 2 == 0 &&
          sequence_.compare_exchange_weak(seen, seen + 1, std::memory_order_acquire,
                                          std::memory_order_relaxed))
        return;
    }
  }
  void unlock() {
    sequence_.store(sequence_.load(std::memory_order_relaxed) + 1, std::memory_order_release);
  }

  /// `read` must use acquire loads, of what writers store with release.
  template <typename Read> auto snapshot(Read read) const {
    for (;;) {
      const unsigned before = sequence_.load(std::memory_order_acquire);
      if (before % 2 != 0) continue;
      const auto result = read();
      if (sequence_.load(std::memory_order_relaxed) == before) return result;
    }
  }
};

UNFENCE_CHECK(as_mutex) {
  return unfence::library<SequenceLock>()
      .op("lock", &SequenceLock::lock)
      .op("unlock", &SequenceLock::unlock)
      .refines(unfence::spec::mutex());
}

/// A value in two words. A torn read gives a number that nobody stored.
class WideCell {
  SequenceLock lock_;
  std::atomic<int> low_{0}, high_{0};

public:
  void store(int value) {
    lock_.lock();
    low_.store(value, std::memory_order_release);
    high_.store(value, std::memory_order_release);
    lock_.unlock();
  }
  int load() const {
    return lock_.snapshot([this] {
      const int low = low_.load(std::memory_order_acquire);
      return low == high_.load(std::memory_order_acquire) ? low : -1;
    });
  }
};

UNFENCE_CHECK(as_cell) {
  return unfence::library<WideCell>()
      .op("store", &WideCell::store)
      .op("load", &WideCell::load)
      .refines(unfence::spec::cell());
}
