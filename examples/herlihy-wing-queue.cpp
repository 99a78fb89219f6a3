// The Herlihy-Wing queue (TOPLAS 1990) with an acquire exchange. It satisfies the pairwise
// conditions of a queue, but a client with 7 calls can tell that it is not one:
//
//   unfence check herlihy-wing-queue.cpp --calls=push:4,pop:3
#include <unfence/unfence.hpp>

#include <atomic>

class Queue {
  std::atomic<int> back_{0};
  std::atomic<int> slots_[16]{};

public:
  void push(int value) {
    const int slot = back_.fetch_add(1, std::memory_order_release);
    slots_[slot].store(value, std::memory_order_release);
  }

  int pop() {
    for (;;) {
      const int end = back_.load(std::memory_order_acquire);
      for (int slot = 0; slot < end; ++slot)
        if (const int value = slots_[slot].exchange(0, std::memory_order_acquire)) return value;
    }
  }
};

static unfence::check against(unfence::spec::collection spec) {
  return unfence::library<Queue>().op("push", &Queue::push).op("pop", &Queue::pop).refines(spec);
}

UNFENCE_CHECK(strong) { return against(unfence::spec::queue()); }
UNFENCE_CHECK(weak) { return against(unfence::spec::queue().weak()); }
