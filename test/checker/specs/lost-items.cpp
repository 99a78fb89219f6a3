// With may_fail(), any one pop may fail, but an item that no later pop returns is lost.
// RUN: %exits 1 %unfence check %s --bound=4 --filter=small_ --format=json | %summarize \
// RUN:   | FileCheck %s
//
// RUN: %exits 1 %unfence check %s --bound=4 --filter=small_overwrites --save-trace=%t.json \
// RUN:   | FileCheck %s --check-prefix=LOST
// RUN: %exits 1 %unfence replay %t.json | FileCheck %s --check-prefix=LOST
// LOST: an item is lost: once the other calls are over, 4,096 calls in a row fail to remove it
//
// Where a failure cannot be followed up, the verdict says so.
// RUN: %unfence check %s --bound=2 --filter=undecided | FileCheck %s --check-prefix=UNDECIDED
// UNDECIDED: assuming: no item is lost
// RUN: %unfence check %s --bound=4 --filter=small_takes | FileCheck %s --check-prefix=DECIDED
// DECIDED-NOT: assuming: no item is lost
#include <unfence/object.hpp>
#include <unfence/unfence.hpp>

#include <atomic>
#include <optional>

using namespace unfence::spec;

template <int Size> struct Slots {
  std::atomic<int> slots[Size]{};
  bool push(int value) {
    for (std::atomic<int> &slot : slots)
      if (int vacant = 0; slot.compare_exchange_strong(vacant, value)) return true;
    return false;
  }
  std::optional<int> take(int at) {
    const int value = slots[at].exchange(0);
    return value ? std::optional(value) : std::nullopt;
  }
  std::optional<int> pop() {
    for (int at = 0; at < Size; ++at)
      if (const std::optional<int> value = take(at)) return value;
    return std::nullopt;
  }
};

template <typename T> unfence::library<T> declare() {
  return unfence::library<T>().op("push", &T::push).op("pop", &T::pop);
}
template <typename T> unfence::check as_bag() { return declare<T>().refines(bag().may_fail()); }

struct Overwrites : Slots<1> {
  bool push(int value) { return slots[0].load() == 0 && (slots[0].store(value), true); }
};
// CHECK-DAG: check small_overwrites violation kind=refinement
UNFENCE_CHECK(small_overwrites) { return as_bag<Overwrites>(); }
// CHECK-DAG: check small_weak violation kind=refinement
UNFENCE_CHECK(small_weak) { return declare<Overwrites>().refines(queue().weak().may_fail()); }
// CHECK-DAG: check small_one_consumer violation kind=refinement
UNFENCE_CHECK(small_one_consumer) {
  return unfence::library<Overwrites>()
      .op("push", &Overwrites::push)
      .op("pop", &Overwrites::pop, unfence::on_thread("consumer"))
      .refines(stack().may_fail());
}

/// A pop that loses a race drops the item.
struct Drops : Slots<1> {
  std::atomic<int> inside{0};
  std::optional<int> pop() {
    const bool alone = inside++ == 0;
    const std::optional<int> value = take(0);
    --inside;
    return alone ? value : std::nullopt;
  }
};
// CHECK-DAG: check small_drops violation kind=refinement bound=4
UNFENCE_CHECK(small_drops) { return as_bag<Drops>(); }
// CHECK-DAG: check small_prefilled violation kind=refinement bound=3
UNFENCE_CHECK(small_prefilled) {
  return declare<Drops>().setup([](Drops &d) { d.push(9); }).refines(bag().may_fail());
}

/// Each pop looks at one slot only, and the first slot's turn comes last.
template <int Size> struct TakesTurns : Slots<Size> {
  std::atomic<unsigned> turn{1};
  std::optional<int> pop() { return this->take(turn++ % Size); }
};
// CHECK-DAG: check small_takes_turns verified
UNFENCE_CHECK(small_takes_turns) { return as_bag<TakesTurns<300>>(); }

struct Spurious : Slots<1> {
  std::optional<int> pop() {
    int value = slots[0].load();
    return value && slots[0].compare_exchange_weak(value, 0) ? std::optional(value) : std::nullopt;
  }
};
// CHECK-DAG: check small_spurious verified
UNFENCE_CHECK(small_spurious) { return as_bag<Spurious>(); }

struct OnSpec : unfence::object::collection {
  OnSpec() : collection(bag().may_fail()) {}
};
// CHECK-DAG: check small_on_spec verified
UNFENCE_CHECK(small_on_spec) { return as_bag<OnSpec>(); }

/// Only the thread that pushed an item can pop it.
struct Cached {
  static inline thread_local int cache = 0;
  bool push(int value) { return cache == 0 && (cache = value, true); }
  std::optional<int> pop() {
    const int value = cache;
    cache = 0;
    return value ? std::optional(value) : std::nullopt;
  }
};
// CHECK-DAG: check small_cached verified
UNFENCE_CHECK(small_cached) { return as_bag<Cached>(); }

/// A thread hands its item on when it exits.
struct Flushes : Slots<4> {
  struct Buffer {
    Flushes *owner = nullptr;
    int value = 0;
    ~Buffer() {
      if (owner) owner->Slots::push(value);
    }
  };
  bool push(int value) {
    thread_local Buffer buffer;
    if (buffer.owner) return false;
    buffer.owner = this;
    buffer.value = value;
    return true;
  }
};
// CHECK-DAG: check small_flushes verified
UNFENCE_CHECK(small_flushes) { return as_bag<Flushes>(); }

/// A pop takes too many steps to be repeated often.
struct Slow : Slots<1> {
  std::atomic<int> steps{0};
  std::optional<int> pop() {
    for (int i = 0; i < 900; ++i) steps.store(i, std::memory_order_relaxed);
    return std::nullopt;
  }
};
UNFENCE_CHECK(undecided) {
  return unfence::library<Slow>()
      .op("push", &Slow::push)
      .op("pop", &Slow::pop, unfence::on_thread("consumer"))
      .refines(bag().may_fail());
}
