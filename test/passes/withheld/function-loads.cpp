// A function that only loads a field keeps the release of its writers, and nothing of its
// readers.
// RUN: %relax %s | %withheld | FileCheck %s
#define MEMBERS T get() const { return ready ? data : T(); }
#include "Inputs/flag.h"

int main() {
  Flag<int> flag;
  exercise(flag);
}

// CHECK: ready store release
// CHECK-NEXT: ready load relaxed
// CHECK-NEXT: calls rmw relaxed
