// The race needs a second lap.
#include <unfence/unfence.hpp>

#include <atomic>
#include <optional>

constexpr unsigned SIZE = 20;

struct Ring {
  std::atomic<unsigned> head{0}, tail{0};
  int slots[SIZE]{};

  bool push(int value) {
    const unsigned at = tail.load();
    if (at - head.load() == SIZE) return false;
    slots[at % SIZE] = value;
    tail.store(at + 1);
    return true;
  }
  std::optional<int> pop() {
    const unsigned at = head.load();
    if (at == tail.load()) return std::nullopt;
    const int value = slots[at % SIZE];
    head.store(at + 1, std::memory_order_relaxed);
    return value;
  }
};

UNFENCE_CHECK(ring) {
  return unfence::library<Ring>()
      .op("push", &Ring::push, unfence::on_thread("producer"))
      .op("pop", &Ring::pop, unfence::on_thread("consumer"))
      .refines(unfence::spec::queue().capacity(SIZE).stale_full());
}
