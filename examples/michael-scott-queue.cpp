// The Michael-Scott queue (PODC 1996) without reclamation: a linked list that starts with a dummy
// node. Each check promises more than the one before. The orders that it takes to publish the nodes
// are already enough for the last.
#include <unfence/unfence.hpp>

#include <atomic>
#include <optional>

class Queue {
  struct Node {
    int value;
    std::atomic<Node *> next{nullptr};
  };
  Node dummy_{0};
  std::atomic<Node *> head_{&dummy_}, tail_{&dummy_};

  void advance_tail(Node *from, Node *to) {
    tail_.compare_exchange_strong(from, to, std::memory_order_release, std::memory_order_relaxed);
  }

public:
  void push(int value) {
    Node *node = new Node{value};
    for (;;) {
      Node *tail = tail_.load(std::memory_order_acquire);
      Node *next = tail->next.load(std::memory_order_acquire);
      if (next)
        advance_tail(tail, next);
      else if (tail->next.compare_exchange_strong(next, node, std::memory_order_release,
                                                  std::memory_order_relaxed))
        return advance_tail(tail, node);
    }
  }

  std::optional<int> pop() {
    for (;;) {
      Node *head = head_.load(std::memory_order_acquire);
      Node *next = head->next.load(std::memory_order_acquire);
      if (!next) return std::nullopt;
      if (head == tail_.load(std::memory_order_relaxed))
        advance_tail(head, next);
      else if (head_.compare_exchange_strong(head, next, std::memory_order_release,
                                             std::memory_order_relaxed))
        return next->value;
    }
  }
};

static unfence::check against(unfence::spec::collection spec) {
  return unfence::library<Queue>().op("push", &Queue::push).op("pop", &Queue::pop).refines(spec);
}

UNFENCE_CHECK(matches_only) { return against(unfence::spec::queue()); }
UNFENCE_CHECK(ordered_inserts) { return against(unfence::spec::queue().ordered_inserts()); }
UNFENCE_CHECK(ordered_removes) {
  return against(unfence::spec::queue().ordered_inserts().ordered_removes());
}
