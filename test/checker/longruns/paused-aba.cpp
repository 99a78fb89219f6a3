// A pop sleeps before its compare-exchange until the index has come round to the same value.
// RUN: %exits 1 %unfence check %s --budget=3000 --save-trace=%t.json | FileCheck %s
// RUN: %exits 1 %unfence replay %t.json | FileCheck %s
// CHECK: an item is taken twice
#include <unfence/unfence.hpp>

#include <array>
#include <atomic>
#include <optional>

class Ring {
  static constexpr unsigned Size = 100;
  std::array<std::atomic<int>, Size> slots{};
  std::atomic<unsigned> head{0}, tail{0};

public:
  bool push(int value) {
    const unsigned at = tail.load();
    if ((at + 1) % Size == head.load()) return false;
    slots[at].store(value);
    tail.store((at + 1) % Size);
    return true;
  }
  std::optional<int> pop() {
    for (unsigned at = head.load(); at != tail.load();) {
      const int value = slots[at].load();
      if (head.compare_exchange_strong(at, (at + 1) % Size)) return value;
    }
    return std::nullopt;
  }
};

UNFENCE_CHECK(ring) {
  return unfence::library<Ring>()
      .op("push", &Ring::push, unfence::on_thread("producer"))
      .op("pop", &Ring::pop)
      .refines(unfence::spec::queue().may_fail());
}
