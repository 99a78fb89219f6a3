// A member that is never instantiated keeps the acquire of the site that it reaches, and the
// release on the other side.
// RUN: %relax %s | %withheld | FileCheck %s
#define MEMBERS const T *get() const { return this->test() ? &data : nullptr; }
#include "Inputs/flag.h"

int main() {
  Flag<int> flag;
  exercise(flag);
}

// CHECK: ready store release
// CHECK-NEXT: ready load acquire
// CHECK-NEXT: calls rmw relaxed
// CHECK-NEXT: no check calls 'Flag::get'
