// With may_fail(), an item that is lost beyond the bound is found too.
// RUN: %exits 1 %unfence check %s --budget=300 --filter=late --save-trace=%t.json \
// RUN:   | FileCheck %s --check-prefix=LOST
// RUN: %exits 1 %unfence replay %t.json | FileCheck %s --check-prefix=LOST
// RUN: %exits 1 %unfence check %s --budget=300 --filter=prefilled \
// RUN:   | FileCheck %s --check-prefix=LOST
// LOST: an item is lost: once the other calls are over, 4,096 calls in a row fail to remove it
// LOST: after {{[0-9]+}} pushes
//
// A window finds the one push that can lose an item.
// RUN: %exits 1 %unfence check %s --budget=300 --filter=once --save-trace=%t.json \
// RUN:   | FileCheck %s --check-prefixes=LOST,WINDOW
// RUN: %exits 1 %unfence replay %t.json | FileCheck %s --check-prefixes=LOST,WINDOW
// WINDOW: T4: pop() → empty
//
// RUN: %unfence check %s --budget=300 --filter=right | FileCheck %s --check-prefix=RIGHT
// RIGHT: verified: right
// RIGHT: sampled runs of up to {{[0-9]+,[0-9]+}} calls
// RIGHT-NOT: assuming: clients
//
// A loss that needs no second thread is a size that the library never tests.
// RUN: %unfence check %s --budget=300 --filter=overfull | FileCheck %s --check-prefix=SIZE
// SIZE: assuming: clients {{.*}} at most 20 {{.*}} an item is lost
#include <unfence/unfence.hpp>

#include <atomic>
#include <optional>

/// From push number `Safe` on, two pushes can overwrite each other.
template <int Safe> struct Mailbox {
  std::atomic<int> slot{0}, pushes{0}, pops{0};
  bool push(int value) {
    int vacant = 0;
    if (pushes++ < Safe) return slot.compare_exchange_strong(vacant, value);
    return slot.load() == 0 && (slot.store(value), true);
  }
  std::optional<int> pop() {
    const int value = slot.exchange(0);
    return value ? std::optional(value) : std::nullopt;
  }
};

struct Once : Mailbox<900> {
  bool push(int value) {
    int vacant = 0;
    if (pushes++ != 900) return slot.compare_exchange_strong(vacant, value);
    return slot.load() == 0 && (slot.store(value), true);
  }
};

/// Two of three pops fail for no reason.
struct Moody : Mailbox<1 << 30> {
  std::optional<int> pop() { return pops++ % 3 == 2 ? Mailbox::pop() : std::nullopt; }
};

/// Drops what does not fit.
struct Overfull {
  int items[20], size = 0;
  void push(int value) {
    if (size < 20) items[size++] = value;
  }
  std::optional<int> pop() { return size ? std::optional(items[--size]) : std::nullopt; }
};

template <typename T> unfence::check as_bag(const char *thread = "") {
  return unfence::library<T>()
      .op("push", &T::push, unfence::on_thread(thread))
      .op("pop", &T::pop, unfence::on_thread(thread))
      .refines(unfence::spec::bag().may_fail());
}
UNFENCE_CHECK(late) { return as_bag<Mailbox<40>>(); }
UNFENCE_CHECK(prefilled) {
  using Late = Mailbox<40>;
  return unfence::library<Late>()
      .op("push", &Late::push)
      .op("pop", &Late::pop)
      .setup([](Late &box) { box.push(7); })
      .refines(unfence::spec::bag().may_fail());
}
UNFENCE_CHECK(once) { return as_bag<Once>(); }
UNFENCE_CHECK(right) { return as_bag<Moody>(); }
UNFENCE_CHECK(overfull) { return as_bag<Overfull>("owner"); }
