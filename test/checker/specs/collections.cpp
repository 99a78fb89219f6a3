// The strengths of queue() and stack(), told apart by Treiber stacks that differ in their orders.
// RUN: %exits 1 %unfence check %s --bound=4 --format=json | %summarize | FileCheck %s
#include <unfence/unfence.hpp>

#include <atomic>
#include <cstdint>
#include <optional>

using enum std::memory_order;
using namespace unfence::spec;

template <std::memory_order PushLoad, std::memory_order PopSwap> class Stack {
  struct Node {
    int value;
    Node *next;
  };
  std::atomic<Node *> top_{nullptr};

public:
  void push(int value) {
    Node *node = new Node{value, nullptr};
    for (;;) {
      Node *seen = top_.load(PushLoad);
      node->next = seen;
      if (top_.compare_exchange_strong(seen, node, release, relaxed)) return;
    }
  }
  std::optional<int> pop() {
    for (;;) {
      Node *seen = top_.load(acquire);
      if (!seen) return std::nullopt;
      if (top_.compare_exchange_strong(seen, seen->next, PopSwap, relaxed)) return seen->value;
    }
  }
  int wait() {
    for (;;)
      if (const std::optional<int> got = pop()) return *got;
  }
};
using Cheapest = Stack<relaxed, relaxed>;
using Dearer = Stack<acquire, release>;

/// As `Dearer`, with a count of changes beside the top, which therefore never repeats.
class Counted {
  struct Node {
    int value;
    Node *next;
  };
  struct alignas(16) Top {
    Node *node;
    std::uintptr_t changes;
  };
  std::atomic<Top> top_{};

public:
  void push(int value) {
    for (;;) {
      Top seen = top_.load(acquire);
      const Top next{new Node{value, seen.node}, seen.changes + 1};
      if (top_.compare_exchange_strong(seen, next, release, relaxed)) return;
    }
  }
  std::optional<int> pop() {
    for (;;) {
      Top seen = top_.load(acquire);
      if (!seen.node) return std::nullopt;
      const Top next{seen.node->next, seen.changes + 1};
      if (top_.compare_exchange_strong(seen, next, release, relaxed)) return seen.node->value;
    }
  }
  int wait() {
    for (;;)
      if (const std::optional<int> got = pop()) return *got;
  }
};

/// Its calls synchronise in their order, whatever their kind.
class Swapping {
  struct Node {
    int value;
    Node *next;
  };
  std::atomic<Node *> top_{nullptr};

public:
  void push(int value) {
    for (;;) {
      Node *seen = top_.load(acquire);
      if (top_.compare_exchange_strong(seen, new Node{value, seen}, acq_rel, relaxed)) return;
    }
  }
  std::optional<int> pop() {
    for (;;) {
      Node *seen = top_.load(acquire);
      if (top_.compare_exchange_strong(seen, seen ? seen->next : nullptr, acq_rel, relaxed))
        return seen ? std::optional(seen->value) : std::nullopt;
    }
  }
};

template <typename T> unfence::check polling(collection spec, int prefilled = 0) {
  unfence::library<T> library;
  if (prefilled != 0)
    library.setup([=](T &stack) {
      for (int i = 1; i <= prefilled; ++i) stack.push(i);
    });
  return library.op("push", &T::push).op("pop", &T::pop).refines(spec);
}
template <typename T> unfence::check waiting(collection spec) {
  return unfence::library<T>().op("push", &T::push).op("pop", &T::wait).refines(spec);
}

// CHECK-DAG: check matches verified
UNFENCE_CHECK(matches) { return polling<Cheapest>(stack()); }
// CHECK-DAG: check inserts_unordered violation kind=refinement bound=2
UNFENCE_CHECK(inserts_unordered) { return polling<Cheapest>(stack().ordered_inserts()); }
// CHECK-DAG: check removes_unordered violation kind=refinement bound=2
UNFENCE_CHECK(removes_unordered) { return polling<Cheapest>(stack().ordered_removes(), 2); }
// CHECK-DAG: check both_ordered verified
UNFENCE_CHECK(both_ordered) {
  return polling<Swapping>(stack().ordered_inserts().ordered_removes());
}

// Doherty et al.: causal with a pop that waits, but not with one that returns empty.
// CHECK-DAG: check causal_waiting verified
UNFENCE_CHECK(causal_waiting) { return waiting<Counted>(stack().causal()); }
// CHECK-DAG: check causal_empty violation kind=refinement bound=2
UNFENCE_CHECK(causal_empty) { return polling<Counted>(stack().causal()); }
// CHECK-DAG: check plain_empty verified
UNFENCE_CHECK(plain_empty) { return polling<Counted>(stack()); }
// Without the count, a push can succeed on a top that has changed and changed back.
// CHECK-DAG: check causal_aba violation kind=refinement bound=3
UNFENCE_CHECK(causal_aba) { return waiting<Dearer>(stack().causal()); }

// CHECK-DAG: check weak_stack verified
UNFENCE_CHECK(weak_stack) { return polling<Cheapest>(stack().weak(), 2); }
// CHECK-DAG: check weak_waiting verified
UNFENCE_CHECK(weak_waiting) { return waiting<Cheapest>(stack().weak()); }
// CHECK-DAG: check not_a_weak_queue violation kind=refinement bound=4
UNFENCE_CHECK(not_a_weak_queue) { return polling<Cheapest>(queue().weak()); }

/// Gives up when it loses a race.
class Impatient {
  Cheapest stack_;
  std::atomic<bool> busy_{false};

public:
  void push(int value) { stack_.push(value); }
  std::optional<int> pop() {
    if (busy_.exchange(true, relaxed)) return std::nullopt;
    const std::optional<int> got = stack_.pop();
    busy_.store(false, relaxed);
    return got;
  }
};
// CHECK-DAG: check weak_gives_up violation kind=refinement bound=2
UNFENCE_CHECK(weak_gives_up) { return polling<Impatient>(stack().weak(), 2); }
// CHECK-DAG: check weak_may_fail verified
UNFENCE_CHECK(weak_may_fail) { return polling<Impatient>(stack().weak().may_fail(), 2); }
