// A branch taken only before the threads start is unchecked if its test also ran after that.
// RUN: %relax %s | %withheld | FileCheck %s
// RUN: %relax %s -- -DONLY_SET_UP | %withheld | FileCheck %s --check-prefix=EXACT
#include "Inputs/threads.h"

std::atomic<int> size;
int capacity;

void reserve(int wanted) {
  if (wanted > capacity) capacity = wanted;
}
void use() {
#ifndef ONLY_SET_UP
  reserve(size.load());
#endif
  size.store(1);
}
int main() {
  reserve(4);
  together(use, use);
}

// CHECK: size store seq_cst
// CHECK-NEXT: once the threads have started

// EXACT: size store relaxed
// EXACT-NEXT: exact
