// The timestamped stack (Dodds, Haas and Kirsch, POPL 2015) with a counter for timestamps and a pop
// that waits. Each producer pushes to a pool of its own and then stamps the node; a pop scans all
// pools for the youngest node. With acquire and release it is not a stack: two threads can each
// push and then miss the other's latest store as they scan.
#include <unfence/unfence.hpp>

#include <atomic>
#include <climits>

class Stack {
  struct Node {
    int value;
    Node *next;
    std::atomic<int> stamp{INT_MAX};
    std::atomic<bool> taken{false};
  };
  std::atomic<Node *> pools_[8]{};
  std::atomic<int> producers_{0}, clock_{0};

  static Node *youngest_in(const std::atomic<Node *> &pool) {
    Node *node = pool.load(std::memory_order_acquire);
    while (node && node->taken.load(std::memory_order_acquire)) node = node->next;
    return node;
  }

public:
  void push(int value) {
    thread_local const int producer = producers_.fetch_add(1, std::memory_order_relaxed);
    Node *node = new Node{value, pools_[producer].load(std::memory_order_relaxed)};
    pools_[producer].store(node, std::memory_order_release);
    node->stamp.store(clock_.fetch_add(1, std::memory_order_acq_rel), std::memory_order_release);
  }

  int pop() {
    for (;;) {
      const int start = clock_.load(std::memory_order_acquire);
      Node *best = nullptr;
      int best_stamp = -1;
      for (const std::atomic<Node *> &pool : pools_) {
        Node *node = youngest_in(pool);
        if (!node) continue;
        const int stamp = node->stamp.load(std::memory_order_acquire);
        if (stamp > best_stamp) {
          best = node;
          best_stamp = stamp;
        }
        // A push that overlaps this pop can be eliminated at once.
        if (stamp >= start) break;
      }
      bool taken = false;
      if (best && best->taken.compare_exchange_strong(taken, true, std::memory_order_acq_rel,
                                                      std::memory_order_acquire))
        return best->value;
    }
  }
};

UNFENCE_CHECK(timestamped) {
  return unfence::library<Stack>()
      .op("push", &Stack::push)
      .op("pop", &Stack::pop)
      .refines(unfence::spec::stack());
}
