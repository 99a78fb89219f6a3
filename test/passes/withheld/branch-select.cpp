// So is a choice between two constants.
// RUN: %relax %s -- -DLIMIT=9 | %withheld | FileCheck %s
// RUN: %relax %s -- -DLIMIT=1 | %withheld | FileCheck %s --check-prefix=EXACT
#include "Inputs/threads.h"

std::atomic<int> state;
int slots[2];

void produce() {
  slots[1] = 1;
  state.store(1);
}
int main() { together(produce, [] { ++slots[state.load() == LIMIT ? 1 : 0]; }); }

// CHECK: state store seq_cst
// CHECK-NEXT: state load seq_cst
// CHECK-NEXT: no check finds this condition true

// EXACT: state store release
// EXACT-NEXT: state load acquire
// EXACT-NEXT: exact
