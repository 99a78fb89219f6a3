// So does one that frees memory.
// RUN: %relax %s | %withheld | FileCheck %s
#define MEMBERS void collect(T *old) { if (test()) delete old; }
#include "Inputs/flag.h"

int main() {
  Flag<int> flag;
  exercise(flag);
}

// CHECK: ready store seq_cst
// CHECK-NEXT: ready load seq_cst
// CHECK-NEXT: calls rmw relaxed
