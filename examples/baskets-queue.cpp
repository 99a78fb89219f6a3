// The baskets queue (Hoffman, Shalev and Shavit, OPODIS 2007) without reclamation. A push that
// loses the race for the last link overlapped the winner, so it may go in front of it, in the same
// "basket". It then comes first in the queue without having synchronised with the winner, which is
// why this is a queue but not one with ordered inserts.
#include <unfence/unfence.hpp>

#include <atomic>
#include <cstdint>
#include <optional>

class Queue {
  /// A node's address, and in the lowest bit whether that node has been popped.
  using Link = std::uintptr_t;
  static constexpr Link popped = 1;
  struct Node {
    int value;
    std::atomic<Link> next{0};
  };
  static Node *target(Link link) { return reinterpret_cast<Node *>(link & ~popped); }

  Node dummy_{0};
  std::atomic<Node *> head_{&dummy_}, tail_{&dummy_};

  static void advance(std::atomic<Node *> &end, Node *from, Node *to) {
    end.compare_exchange_strong(from, to, std::memory_order_release, std::memory_order_relaxed);
  }
  static bool replace(Node *node, Link &seen, Link link) {
    return node->next.compare_exchange_strong(seen, link, std::memory_order_acq_rel,
                                              std::memory_order_acquire);
  }

public:
  void push(int value) {
    Node *node = new Node{value};
    for (;;) {
      Node *tail = tail_.load(std::memory_order_acquire);
      Link next = tail->next.load(std::memory_order_acquire);
      if (next != 0) {
        advance(tail_, tail, target(next));
        continue;
      }
      if (replace(tail, next, reinterpret_cast<Link>(node))) return advance(tail_, tail, node);
      // The basket is open until its first node is popped.
      while ((next & popped) == 0) {
        node->next.store(next, std::memory_order_relaxed);
        if (replace(tail, next, reinterpret_cast<Link>(node))) return;
      }
      node->next.store(0, std::memory_order_relaxed);
    }
  }

  std::optional<int> pop() {
    Node *const head = head_.load(std::memory_order_acquire);
    for (Node *node = head;;) {
      Link next = node->next.load(std::memory_order_acquire);
      if (next == 0) return std::nullopt;
      if ((next & popped) != 0) {
        node = target(next);
      } else if (replace(node, next, next | popped)) {
        if (node != head) advance(head_, head, target(next));
        return target(next)->value;
      }
    }
  }
};

static unfence::check against(unfence::spec::collection spec) {
  return unfence::library<Queue>().op("push", &Queue::push).op("pop", &Queue::pop).refines(spec);
}

UNFENCE_CHECK(matches_only) { return against(unfence::spec::queue()); }
UNFENCE_CHECK(ordered_inserts) { return against(unfence::spec::queue().ordered_inserts()); }
