// A call that runs alone exercises nothing, and a main() beside the checks is said not to run.
// RUN: %unfence relax %s --bound=1 --bounded-only --format=json > %t
// RUN: %summarize < %t | FileCheck %s
// RUN: FileCheck %s --check-prefix=MAIN < %t
// CHECK: store release kept unexercised
// CHECK: load acquire kept unexercised
// MAIN: main() was not run
#include <unfence/unfence.hpp>

struct Cell {
  int value = 0;
};

UNFENCE_CHECK(cell) {
  return unfence::library<Cell>()
      .op("store", [](Cell &c, int v) { __atomic_store_n(&c.value, v, __ATOMIC_RELEASE); })
      .op("load", [](Cell &c) { return __atomic_load_n(&c.value, __ATOMIC_ACQUIRE); })
      .refines(unfence::spec::cell());
}

int main() {}
