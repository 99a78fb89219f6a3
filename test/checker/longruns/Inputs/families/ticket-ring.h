// A ring for many threads, which take tickets and wait for their turn at a slot.
// bound: 6
#include <unfence/unfence.hpp>

#include <atomic>
#include <optional>

struct Queue {
  struct Slot {
    std::atomic<unsigned> turn{0};
    int value;
  } slots[SIZE];
  std::atomic<unsigned> back{0}, front{0};

  void push(int value) {
    const unsigned ticket = back.fetch_add(1, UPDATE);
    Slot &slot = slots[ticket % SIZE];
    while (slot.turn.load(LOAD) != 2 * (ticket / SIZE)) {
    }
    slot.value = value;
    slot.turn.store(2 * (ticket / SIZE) + 1, STORE);
  }
  int pop() {
    const unsigned ticket = front.fetch_add(1, UPDATE);
    Slot &slot = slots[ticket % SIZE];
    while (slot.turn.load(LOAD) != 2 * (ticket / SIZE) + 1) {
    }
    const int value = slot.value;
    slot.turn.store(2 * (ticket / SIZE) + 2, STORE);
    return value;
  }
};

UNFENCE_CHECK(drawn) {
  return unfence::library<Queue>()
      .op("push", &Queue::push, unfence::on_thread("producer"))
      .op("pop", &Queue::pop)
      .refines(unfence::spec::bag().capacity(SIZE));
}
