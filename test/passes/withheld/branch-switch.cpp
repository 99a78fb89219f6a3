// A case of a switch is a branch.
// RUN: %relax %s -- -DLIMIT=9 | %withheld | FileCheck %s
// RUN: %relax %s -- -DLIMIT=1 | %withheld | FileCheck %s --check-prefix=EXACT
#include "Inputs/threads.h"

std::atomic<int> state;
int data, idle;

void produce() {
  data = 1;
  state.store(1);
}
void consume() {
  switch (state.load()) {
  case LIMIT:
    data = 2;
    break;
  default:
    ++idle;
  }
}
int main() { together(produce, consume); }

// CHECK: state store seq_cst
// CHECK-NEXT: state load seq_cst
// CHECK-NEXT: no check takes case 9 of this switch

// EXACT: state store release
// EXACT-NEXT: state load acquire
// EXACT-NEXT: exact
