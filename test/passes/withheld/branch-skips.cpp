// An untaken early return skips an acquire that did the work of an earlier one.
// RUN: %relax %s -- -DLIMIT=9 | %withheld | FileCheck %s
#include "Inputs/threads.h"

std::atomic<int> ready;
int data;

void settle(int calls) {
  int scoped = calls;
  if (scoped == LIMIT) return;
  std::atomic_thread_fence(std::memory_order_acquire); // unfence: keep
}
void produce() {
  data = 1;
  ready.store(1, std::memory_order_release);
}
void consume() {
  if (!ready.load(std::memory_order_acquire)) return;
  settle(1);
  assert(data == 1);
}
int main() { together(produce, consume); }

// CHECK: ready load acquire
// CHECK-NEXT: branch at [[@LINE-15]]:
