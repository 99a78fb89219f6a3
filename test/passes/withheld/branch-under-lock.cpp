// A lock around an untaken branch keeps its acquire and release, though it decides nothing.
// RUN: %relax %s -- -DLIMIT=9 | %withheld | FileCheck %s
// RUN: %relax %s -- -DLIMIT=1 | %withheld | FileCheck %s --check-prefix=EXACT
#include "Inputs/threads.h"

std::atomic<bool> held;
int total;

void add(int amount) {
  while (held.exchange(true)) continue;
  if (amount == LIMIT) ++total;
  held.store(false);
}
int main() { together([] { add(0); }, [] { add(1); }); }

// CHECK: held rmw acq_rel
// CHECK-NEXT: held store release

// EXACT: held rmw relaxed
// EXACT-NEXT: held store relaxed
// EXACT-NEXT: exact
