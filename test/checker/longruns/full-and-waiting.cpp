// A push that waits shows only in a window that the object gets full. No order is withheld for it.
// RUN: %unfence relax %s --bound=3 | FileCheck %s --implicit-check-not=withheld
// CHECK: can be acquire
// CHECK: can be release
// CHECK: can be acquire
// CHECK: can be release
// CHECK: a push waits for ever, {{.*}} if it holds 200 items
#include <unfence/unfence.hpp>

#include <array>
#include <atomic>

class Ring {
  struct Slot {
    std::atomic<bool> full{false};
    int value = 0;
  };
  std::array<Slot, 200> slots;
  unsigned pushed = 0, popped = 0;

public:
  void push(int value) {
    Slot &slot = slots[pushed++ % slots.size()];
    while (slot.full.load()) {
    }
    slot.value = value;
    slot.full.store(true);
  }
  int pop() {
    Slot &slot = slots[popped++ % slots.size()];
    while (!slot.full.load()) {
    }
    const int value = slot.value;
    slot.full.store(false);
    return value;
  }
};

UNFENCE_CHECK(ring) {
  return unfence::library<Ring>()
      .op("push", &Ring::push, unfence::on_thread("producer"))
      .op("pop", &Ring::pop, unfence::on_thread("consumer"))
      .refines(unfence::spec::queue());
}
