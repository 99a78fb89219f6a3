// Freeing behind an untaken branch keeps every atomic through which the memory is reached.
// RUN: %relax %s -- -DLIMIT=9 | %withheld | FileCheck %s
// RUN: %relax %s -- -DLIMIT=2 | %withheld | FileCheck %s --check-prefix=EXACT
#include "Inputs/threads.h"

std::atomic<int *> current{new int(0)}, announced;
std::atomic<int> reads;
int calls;

void replace() {
  int *old = current.exchange(new int(1));
  reads.fetch_add(1);
  if (++calls != LIMIT) return;
  if (announced.load() != old) delete old;
}
int peek() {
  reads.fetch_add(1);
  int *seen = current.load();
  announced.store(seen);
  return current.load() == seen ? *seen : 0;
}
int main() { together([] { replace(), replace(); }, peek); }

// CHECK: current rmw seq_cst
// CHECK-NEXT: reads rmw relaxed
// CHECK: current load seq_cst
// CHECK-NEXT: announced store seq_cst
// CHECK-NEXT: current load seq_cst

// EXACT: current load relaxed
// EXACT: exact
