// Harris's sorted list (DISC 2001) without reclamation. A remove marks its node's link, and a
// search unlinks a whole run of marked nodes at once.
//
// With acquire and release it is not a set. Two threads each insert a key, on either side of a
// third, and then fail to remove the other's:
//
//   unfence check harris-list.cpp --calls=insert:3,remove:2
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
      Node *left = &head_, *right = &head_;
      Link after_left = 0;
      Link next = head_.next.load(std::memory_order_acquire);
      do {
        if ((next & removed) == 0) {
          left = right;
          after_left = next;
        }
        right = target(next);
        if (right == &tail_) break;
        next = right->next.load(std::memory_order_acquire);
      } while ((next & removed) != 0 || right->key < key);

      if (after_left != link_to(right) && !replace(left, after_left, link_to(right))) continue;
      if (right == &tail_ || (right->next.load(std::memory_order_acquire) & removed) == 0)
        return {left, right};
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

UNFENCE_CHECK(harris) {
  return unfence::library<List>()
      .op("insert", &List::insert)
      .op("remove", &List::remove)
      .op("contains", &List::contains)
      .refines(unfence::spec::set());
}
