// A slot is reused only in a long run, and the acquire that this needs is inside an assertion.
// RUN: %exits 1 %unfence check %s --budget=300 --save-trace=%t.json -- -DNDEBUG | FileCheck %s
// RUN: %exits 1 %unfence replay %t.json | FileCheck %s
// CHECK: [data-race]
// CHECK: violation: ring (as with NDEBUG),
// CHECK-NEXT: {{found after|one recorded execution}}
#include <unfence/unfence.hpp>

#include <atomic>
#include <cassert>
#include <optional>

constexpr unsigned Size = 16;

struct Ring {
  std::atomic<unsigned> head{0}, tail{0};
  int slots[Size]{};

  bool push(int value) {
    const unsigned at = tail.load(std::memory_order_relaxed);
    if (at - head.load(std::memory_order_relaxed) == Size) return false;
    assert(at - head.load(std::memory_order_acquire) < Size);
    slots[at % Size] = value;
    tail.store(at + 1, std::memory_order_release);
    return true;
  }
  std::optional<int> pop() {
    const unsigned at = head.load(std::memory_order_relaxed);
    if (at == tail.load(std::memory_order_acquire)) return std::nullopt;
    const int value = slots[at % Size];
    head.store(at + 1, std::memory_order_release);
    return value;
  }
};

UNFENCE_CHECK(ring) {
  return unfence::library<Ring>()
      .op("push", &Ring::push, unfence::on_thread("producer"))
      .op("pop", &Ring::pop, unfence::on_thread("consumer"))
      .refines(unfence::spec::queue().capacity(Size).stale_full());
}
