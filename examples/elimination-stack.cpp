// The elimination stack (Hendler, Shavit and Yerushalmi, SPAA 2004) with one exchanger. A call that
// loses the race for the top of a Treiber stack tries to meet a call of the other kind.
#include "offer-exchanger.h"

#include <unfence/unfence.hpp>

#include <climits>

/// Carries positive values.
class Stack {
  static constexpr int wants_one = INT_MAX;
  struct Node {
    int value;
    Node *next;
  };
  std::atomic<Node *> top_{nullptr};
  OfferExchanger exchanger_;

public:
  void push(int value) {
    Node *node = new Node{value, nullptr};
    for (;;) {
      Node *top = top_.load(std::memory_order_relaxed);
      node->next = top;
      if (top_.compare_exchange_strong(top, node, std::memory_order_release,
                                       std::memory_order_relaxed))
        return;
      if (exchanger_.exchange(value) == wants_one) return;
    }
  }

  std::optional<int> pop() {
    for (;;) {
      Node *top = top_.load(std::memory_order_acquire);
      if (!top) return std::nullopt;
      if (top_.compare_exchange_strong(top, top->next, std::memory_order_relaxed))
        return top->value;
      if (const std::optional<int> got = exchanger_.exchange(wants_one); got && got != wants_one)
        return got;
    }
  }
};

static unfence::check against(unfence::spec::collection spec) {
  return unfence::library<Stack>().op("push", &Stack::push).op("pop", &Stack::pop).refines(spec);
}

UNFENCE_CHECK(strong) { return against(unfence::spec::stack()); }
UNFENCE_CHECK(weak) { return against(unfence::spec::stack().weak()); }
