// An instance that no check runs shares its orders with those that ran.
// RUN: %relax %s | %withheld | FileCheck %s
// RUN: %relax %s -- -DBOTH | %withheld | FileCheck %s --check-prefix=EXACT
#define MEMBERS
#include "Inputs/flag.h"

template class Flag<long>;

int main() {
  Flag<int> flag;
  exercise(flag);
#ifdef BOTH
  Flag<long> other;
  exercise(other);
#endif
}

// CHECK: ready store seq_cst
// CHECK: no check runs one of the instances of 'Flag::set'

// EXACT: ready store relaxed
// EXACT: exact
