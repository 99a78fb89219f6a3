// An atomic that no two threads share stays as written, with its fences.
// RUN: %relax %s -- -DSECOND=1 | %withheld | FileCheck %s
// RUN: %relax %s -- -DSECOND=0 | %withheld | FileCheck %s --check-prefix=EXACT
#include "Inputs/threads.h"

std::atomic<int> owners[2];

void claim(int stripe) {
  int nobody = 0;
  owners[stripe].compare_exchange_strong(nobody, 1);
  std::atomic_thread_fence(std::memory_order_acquire);
}
int main() { together([] { claim(0); }, [] { claim(SECOND); }); }

// CHECK: cas seq_cst
// CHECK-NEXT: cas-failure seq_cst
// CHECK-NEXT: fence acquire
// CHECK-NEXT: unshared at [[@LINE-8]]: no two threads share 'owners[stripe]'

// EXACT: cas relaxed
// EXACT-NEXT: cas-failure relaxed
// EXACT-NEXT: fence relaxed
// EXACT-NEXT: exact
