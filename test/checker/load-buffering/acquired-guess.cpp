// Both threads push a node. The first can link its own behind a node that the second pushes only
// after it has seen the first's later store. Whoever then acquires the list sees both nodes whole.
// RUN: %unfence check %s | FileCheck %s --implicit-check-not=note:
// CHECK: verified: main
// CHECK: tried, and harmless
// RUN: %exits 1 %unfence check %s --save-trace=%t.json -- -DCYCLE_FAILS \
// RUN:   | FileCheck %s --check-prefix=FAILS
// RUN: %exits 1 %unfence replay %t.json | FileCheck %s --check-prefix=FAILS
// FAILS: error: assertion failed
// FAILS: (load buffering)
#include <atomic>
#include <cassert>
#include <thread>

struct Node {
  int saw;
  Node *next = nullptr;
};

static std::atomic<Node *> top;
static std::atomic<int> flag;

static void push(int saw) {
  Node *node = new Node{saw};
  while (!top.compare_exchange_strong(node->next, node, std::memory_order_release,
                                      std::memory_order_relaxed))
    continue;
}

int main() {
  std::thread second([] { push(flag.load(std::memory_order_relaxed)); });
  push(2);
  flag.store(1, std::memory_order_relaxed);
  const Node *node = top.load(std::memory_order_acquire);
  assert(!node->next || node->next->saw <= 2);
#ifdef CYCLE_FAILS
  assert(!node->next || node->next->saw != 1);
#endif
  second.join();
}
