// The MCS lock (Mellor-Crummey and Scott, TOCS 1991): waiters form a list, and each spins on a node
// of its own.
#include <unfence/unfence.hpp>

#include <atomic>

class McsLock {
  struct Node {
    std::atomic<Node *> next{nullptr};
    std::atomic<bool> waiting{true};
  };
  std::atomic<Node *> tail_{nullptr};
  /// Guarded by the lock itself.
  Node *holder_ = nullptr;

public:
  void lock() {
    Node *node = new Node;
    if (Node *previous = tail_.exchange(node, std::memory_order_acq_rel)) {
      previous->next.store(node, std::memory_order_release);
      while (node->waiting.load(std::memory_order_acquire)) {
      }
    }
    holder_ = node;
  }

  void unlock() {
    Node *node = holder_, *last = node;
    if (!tail_.compare_exchange_strong(last, nullptr, std::memory_order_release,
                                       std::memory_order_relaxed)) {
      // A successor has swapped the tail, but may not have linked itself yet.
      Node *next = nullptr;
      while (!next) next = node->next.load(std::memory_order_acquire);
      next->waiting.store(false, std::memory_order_release);
    }
    delete node;
  }
};

UNFENCE_CHECK(mcs) {
  return unfence::library<McsLock>()
      .op("lock", &McsLock::lock)
      .op("unlock", &McsLock::unlock)
      .refines(unfence::spec::mutex());
}
