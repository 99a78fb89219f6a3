// A function that writes a field keeps the fields that it touches as written.
// RUN: %relax %s | %withheld | FileCheck %s
#define MEMBERS void copy(const Flag &other) { ready.store(other.ready.load()); }
#include "Inputs/flag.h"

int main() {
  Flag<int> flag;
  exercise(flag);
}

// CHECK: ready store seq_cst
// CHECK-NEXT: ready load seq_cst
// CHECK-NEXT: calls rmw relaxed
