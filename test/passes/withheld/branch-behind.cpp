// The atomics that the code behind an untaken branch uses stay as written, even in a callee.
// RUN: %relax %s -- -DLIMIT=9 | %withheld | FileCheck %s
// RUN: %relax %s -- -DLIMIT=2 | %withheld | FileCheck %s --check-prefix=EXACT
#include "Inputs/threads.h"

std::atomic<int> epoch;
int calls;

static void advance() { epoch.fetch_add(1); }
void work() {
  if (++calls == LIMIT) advance();
  epoch.store(5);
}
int main() { together([] { work(), work(); }, [] { epoch.load(); }); }

// CHECK: epoch store seq_cst
// CHECK-NEXT: epoch load seq_cst

// EXACT: epoch store relaxed
// EXACT-NEXT: epoch load relaxed
// EXACT-NEXT: exact
