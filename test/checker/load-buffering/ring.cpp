// As written, a branch orders the producer's store and a release orders the consumer's load. C++
// promises neither, so `check` objects. `relax` keeps the release, also where only a long run laps.
// RUN: %exits 1 %unfence check %s -- -DSLOTS=2 | FileCheck %s --check-prefix=CHECKED
// CHECKED: (load buffering)
// CHECKED: violation: ring
// RUN: %unfence check %s --model=rc11 --bound=6 -- -DSLOTS=2
// RUN: %unfence relax %s -- -DSLOTS=1024 | FileCheck %s --implicit-check-not=warning:
// CHECK: [load-buffering]
// CHECK: verified: ring
// CHECK: assuming: load buffering does no harm
#include <unfence/unfence.hpp>

#include <array>
#include <atomic>
#include <optional>

class Ring {
  std::atomic<unsigned> head{0}, tail{0};
  std::array<std::atomic<int>, SLOTS> slots{};

public:
  bool push(int value) {
    const unsigned at = tail.load(std::memory_order_relaxed);
    if (at - head.load(std::memory_order_relaxed) == SLOTS) return false;
    slots[at % SLOTS].store(value, std::memory_order_relaxed);
    tail.store(at + 1, std::memory_order_release);
    return true;
  }
  std::optional<int> pop() {
    const unsigned at = head.load(std::memory_order_relaxed);
    if (at == tail.load(std::memory_order_acquire)) return std::nullopt;
    const int value = slots[at % SLOTS].load(std::memory_order_relaxed);
    head.store(at + 1, std::memory_order_release);
    return value;
  }
};

UNFENCE_CHECK(ring) {
  return unfence::library<Ring>()
      .op("push", &Ring::push, unfence::on_thread("producer"))
      .op("pop", &Ring::pop, unfence::on_thread("consumer"))
      .refines(unfence::spec::queue().capacity(SLOTS).stale_full());
}
