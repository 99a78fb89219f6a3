// A ring for one producer and one consumer. Its macros choose the ways in which it can be at fault.
#include <unfence/unfence.hpp>

#include <atomic>
#include <cassert>
#include <optional>

#ifndef SIZE
#define SIZE 300
#endif
#ifndef ITEM
#define ITEM int
#endif
#ifndef WHEN_FULL
#define WHEN_FULL(full) if (full) return false
#endif

struct Ring {
  std::atomic<unsigned> head{0}, tail{0};
  ITEM slots[SIZE]{};

  bool push(int value) {
    const unsigned at = tail.load();
    const unsigned used = at - head.load();
    WHEN_FULL(used == SIZE);
    slots[at % SIZE] = value;
    tail.store(at + 1);
    return true;
  }
  std::optional<int> pop() {
    const unsigned at = head.load();
    if (at == tail.load()) return std::nullopt;
    const int value = slots[at % SIZE];
    head.store(at + 1);
    return value;
  }
};

inline unfence::library<Ring> ring() {
  return unfence::library<Ring>()
      .op("push", &Ring::push, unfence::on_thread("producer"))
      .op("pop", &Ring::pop, unfence::on_thread("consumer"));
}
