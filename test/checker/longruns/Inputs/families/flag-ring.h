// A ring of waiting calls, with a flag in each slot and fences.
// bound: 8
#include <unfence/unfence.hpp>

#include <atomic>
#include <optional>

struct Queue {
  struct Slot {
    std::atomic<bool> full{false};
    int value;
  } slots[SIZE];
  unsigned back = 0, front = 0;

  void push(int value) {
    Slot &slot = slots[back++ % SIZE];
    while (slot.full.load(std::memory_order_relaxed)) {
    }
    std::atomic_thread_fence(FENCE);
    slot.value = value;
    slot.full.store(true, STORE);
  }
  int pop() {
    Slot &slot = slots[front++ % SIZE];
    while (!slot.full.load(LOAD)) {
    }
    const int value = slot.value;
    std::atomic_thread_fence(FENCE);
    slot.full.store(false, std::memory_order_relaxed);
    return value;
  }
};

UNFENCE_CHECK(drawn) {
  return unfence::library<Queue>()
      .op("push", &Queue::push, unfence::on_thread("producer"))
      .op("pop", &Queue::pop, unfence::on_thread("consumer"))
      .refines(unfence::spec::queue().capacity(SIZE));
}
