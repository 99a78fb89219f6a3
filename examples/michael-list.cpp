// Michael's sorted list (SPAA 2002) without reclamation. Unlike Harris's, a search unlinks marked
// nodes one at a time, and never walks through one. It fails to be a set in the same way:
//
//   unfence check michael-list.cpp --calls=insert:3,remove:2
#include <unfence/unfence.hpp>

#include <atomic>
#include <climits>
#include <cstdint>

class List {
  /// A successor's address, and in the lowest bit whether the node that holds it is removed.
  using Link = std::uintptr_t;
  static constexpr Link removed = 1;
  struct Node {
    int key;
    std::atomic<Link> next;
  };
  static Node *target(Link link) { return reinterpret_cast<Node *>(link & ~removed); }
  static Link link_to(Node *node) { return reinterpret_cast<Link>(node); }
  static bool replace(Node *node, Link seen, Link link) {
    return node->next.compare_exchange_strong(seen, link, std::memory_order_acq_rel,
                                              std::memory_order_acquire);
  }

  Node tail_{INT_MAX, 0}, head_{INT_MIN, link_to(&tail_)};

  struct Window {
    Node *left, *right;
  };
  /// Two adjacent nodes, neither removed, with left->key < key <= right->key.
  Window search(int key) {
    for (;;) {
      Node *left = &head_;
      Node *right = target(head_.next.load(std::memory_order_acquire));
      for (;;) {
        if (right == &tail_) return {left, right};
        const Link next = right->next.load(std::memory_order_acquire);
        if (left->next.load(std::memory_order_acquire) != link_to(right)) break;
        if ((next & removed) != 0) {
          if (!replace(left, link_to(right), next & ~removed)) break;
        } else if (right->key >= key) {
          return {left, right};
        } else {
          left = right;
        }
        right = target(next);
      }
    }
  }

public:
  bool insert(int key) {
    for (;;) {
      const auto [left, right] = search(key);
      if (right->key == key) return false;
      if (replace(left, link_to(right), link_to(new Node{key, link_to(right)}))) return true;
    }
  }

  bool remove(int key) {
    for (;;) {
      const auto [left, right] = search(key);
      if (right->key != key) return false;
      const Link next = right->next.load(std::memory_order_acquire);
      if ((next & removed) != 0 || !replace(right, next, next | removed)) continue;
      if (!replace(left, link_to(right), next)) search(key);
      return true;
    }
  }

  bool contains(int key) { return search(key).right->key == key; }
};

UNFENCE_CHECK(michael) {
  return unfence::library<List>()
      .op("insert", &List::insert)
      .op("remove", &List::remove)
      .op("contains", &List::contains)
      .refines(unfence::spec::set());
}
