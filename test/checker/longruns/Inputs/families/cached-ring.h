// A ring whose ends each keep a copy of the other's index.
// bound: 8
#include <unfence/unfence.hpp>

#include <atomic>
#include <optional>

struct Queue {
  std::atomic<unsigned> head{0}, tail{0};
  unsigned known_head = 0, known_tail = 0;
  int *slots = new int[SIZE + 1];

  bool push(int value) {
    const unsigned at = tail.load(LOAD), next = at == SIZE ? 0 : at + 1;
    if (next == known_head && next == (known_head = head.load(LOAD))) return false;
    slots[at] = value;
    tail.store(next, STORE);
    return true;
  }
  std::optional<int> pop() {
    const unsigned at = head.load(LOAD);
    if (at == known_tail && at == (known_tail = tail.load(LOAD))) return std::nullopt;
    const int value = slots[at];
    head.store(at == SIZE ? 0 : at + 1, STORE);
    return value;
  }
};

UNFENCE_CHECK(drawn) {
  return unfence::library<Queue>()
      .op("push", &Queue::push, unfence::on_thread("producer"))
      .op("pop", &Queue::pop, unfence::on_thread("consumer"))
      .refines(unfence::spec::queue().capacity(SIZE).stale_full());
}
