// The lazy list (Heller et al., OPODIS 2005) without reclamation, in the form where a call that
// changes nothing takes no lock. Such a call synchronises with nothing that it misses, so it fails
// to be a set as Harris's list does:
//
//   unfence check lazy-list.cpp --calls=insert:3,remove:2
#include <unfence/unfence.hpp>

#include <atomic>
#include <climits>
#include <mutex>

class List {
  struct Node {
    int key;
    std::atomic<Node *> next;
    std::atomic<bool> removed{false};
    std::mutex mutex{};
  };
  Node tail_{INT_MAX, nullptr}, head_{INT_MIN, &tail_};

  struct Window {
    Node *left, *right;
    [[nodiscard]] bool has(int key) const {
      return right->key == key && !right->removed.load(std::memory_order_acquire);
    }
    /// With the lock of `left` held.
    [[nodiscard]] bool is_current() const {
      return !left->removed.load(std::memory_order_relaxed) &&
             left->next.load(std::memory_order_relaxed) == right;
    }
  };
  Window search(int key) {
    Window window{&head_, head_.next.load(std::memory_order_acquire)};
    while (window.right->key < key)
      window = {window.right, window.right->next.load(std::memory_order_acquire)};
    return window;
  }

public:
  bool insert(int key) {
    for (;;) {
      const Window window = search(key);
      if (window.has(key)) return false;
      const std::lock_guard left(window.left->mutex);
      if (!window.is_current()) continue;
      window.left->next.store(new Node{key, window.right}, std::memory_order_release);
      return true;
    }
  }

  bool remove(int key) {
    for (;;) {
      const Window window = search(key);
      if (!window.has(key)) return false;
      const std::lock_guard left(window.left->mutex), right(window.right->mutex);
      if (!window.is_current()) continue;
      window.right->removed.store(true, std::memory_order_release);
      window.left->next.store(window.right->next.load(std::memory_order_relaxed),
                              std::memory_order_release);
      return true;
    }
  }

  bool contains(int key) { return search(key).has(key); }
};

UNFENCE_CHECK(lazy) {
  return unfence::library<List>()
      .op("insert", &List::insert)
      .op("remove", &List::remove)
      .op("contains", &List::contains)
      .refines(unfence::spec::set());
}
