// A function that publishes is not checked by a call before the threads start.
// RUN: %relax %s | %withheld | FileCheck %s
#include "Inputs/threads.h"

std::atomic<int> ready;
int data;

void publish() {
  data = 1;
  ready.store(1, std::memory_order_release);
}
void consume() { assert(ready.load(std::memory_order_acquire) && data); }
int main() {
  publish();
  together(consume, consume);
}

// CHECK: ready load acquire
// CHECK-NEXT: 'publish' runs only before the threads start
