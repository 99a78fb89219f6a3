// An array queue whose front and back share one word, so that one atomic operation both tests for
// empty and claims a slot. Slots are not reused.
#include <unfence/unfence.hpp>

#include <atomic>
#include <optional>

class Queue {
  static constexpr unsigned one_back = 1 << 16;
  static unsigned front(unsigned ends) { return ends % one_back; }
  static unsigned back(unsigned ends) { return ends / one_back; }

  std::atomic<unsigned> ends_{0};
  std::atomic<int> slots_[16]{};

public:
  void push(int value) {
    const unsigned ends = ends_.fetch_add(one_back, std::memory_order_relaxed);
    slots_[back(ends)].store(value, std::memory_order_release);
  }

  std::optional<int> pop() {
    for (;;) {
      unsigned ends = ends_.load(std::memory_order_relaxed);
      if (front(ends) == back(ends)) return std::nullopt;
      if (!ends_.compare_exchange_strong(ends, ends + 1, std::memory_order_relaxed)) continue;
      // The push that claimed this slot may not have filled it yet.
      for (;;)
        if (const int value = slots_[front(ends)].load(std::memory_order_acquire)) return value;
    }
  }
};

UNFENCE_CHECK(packed_index) {
  return unfence::library<Queue>()
      .op("push", &Queue::push)
      .op("pop", &Queue::pop)
      .refines(unfence::spec::queue());
}
