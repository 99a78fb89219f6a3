// A size that the spec names is one that the library must test, so a failure there is a violation.
// RUN: %exits 1 %unfence check %s --budget=1000 -- -DSIZE=16 \
// RUN:   '-DWHEN_FULL(full)=if (used > SIZE) return false' | FileCheck %s
// CHECK: violation: overfull
#include "Inputs/ring.h"

UNFENCE_CHECK(overfull) {
  return ring().refines(unfence::spec::queue().capacity(SIZE).stale_full());
}
