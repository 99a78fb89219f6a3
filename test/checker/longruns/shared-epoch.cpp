// Where several threads advance the epoch, the runs vouch for no order.
// RUN: %unfence relax %s --bound=3 | FileCheck %s --implicit-check-not=warning:
// CHECK: withheld: several threads advance an epoch in rare calls and free memory
//
// They still find a thread that frees by an epoch which it has not acquired. That takes a pop that
// begins first, and a seq_cst load that overtakes the relaxed one.
// RUN: %exits 1 %unfence check %s --budget=2000 -- -DWEAK | FileCheck %s --check-prefix=WEAK
// WEAK: [use-after-free]
#include <unfence/unfence.hpp>

#include <atomic>
#include <optional>
#include <vector>

#ifdef WEAK
#define UNLINK std::memory_order_acq_rel
#define RETIRE std::memory_order_acquire
#define SCAN std::memory_order_relaxed
#else
#define UNLINK std::memory_order_seq_cst
#define RETIRE std::memory_order_seq_cst
#define SCAN std::memory_order_seq_cst
#endif

class Stack {
  struct Node {
    int value;
    Node *next;
  };
  struct Member {
    std::atomic<bool> active{false};
    std::atomic<unsigned> local{0};
    std::vector<std::pair<Node *, unsigned>> limbo;
    unsigned count = 0;
  };
  std::atomic<Node *> top{nullptr};
  std::atomic<unsigned> epoch{0};
  Member members[2];

  void collect(Member &own, Member &other) {
    const unsigned now = epoch.load(SCAN);
    if (unsigned seen = now; !other.active.load() || other.local.load() == now)
      epoch.compare_exchange_strong(seen, now + 1);
    std::erase_if(own.limbo, [&](auto retired) {
      if (retired.second + 2 > now) return false;
      delete retired.first;
      return true;
    });
  }

public:
  void push(int value) {
    Node *node = new Node{value, top.load()};
    while (!top.compare_exchange_strong(node->next, node)) continue;
  }
  std::optional<int> pop(int id) {
    Member &own = members[id];
    own.active.store(true);
    own.local.store(epoch.load());
    Node *node = top.load();
    while (node && !top.compare_exchange_strong(node, node->next, UNLINK)) continue;
    const std::optional<int> value = node ? std::optional(node->value) : std::nullopt;
    if (node) own.limbo.emplace_back(node, epoch.load(RETIRE));
    own.active.store(false, std::memory_order_release);
    if (node && ++own.count % 64 == 0) collect(own, members[1 - id]);
    return value;
  }
};

UNFENCE_CHECK(stack) {
  return unfence::library<Stack>()
      .op("push", &Stack::push, unfence::on_thread("owner"))
      .op(
          "pop", [](Stack &stack) { return stack.pop(0); }, unfence::on_thread("owner"))
      .op("steal", [](Stack &stack) { return stack.pop(1); }, unfence::on_thread("thief"));
}
