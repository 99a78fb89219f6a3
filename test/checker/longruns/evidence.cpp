// The verdict says what it rests on, and only --bounded-only does without long runs.
#include "Inputs/ring.h"

// RUN: %unfence check %s | FileCheck %s --check-prefix=ALL
// ALL:      bound 8 (every client of up to 8 calls)
// ALL-NEXT: {{[0-9]+}} sampled runs of up to {{[0-9],[0-9]+}} calls ({{.*}} in all),
// {{[1-9][0-9]*}} window ALL-NEXT: 4 of 4 branches taken

// RUN: %unfence check %s --bound=4 | FileCheck %s --check-prefix=BOUND
// BOUND: no long runs, because of --bound or --calls

// RUN: %unfence relax %s --bounded-only --model=rc11 | FileCheck %s --check-prefix=ONLY
// ONLY: store on 'head' can be relaxed
// ONLY: bounded only: longer clients and unchecked code may rely on any order

// The same input gives the same report.
// RUN: %unfence relax %s --model=rc11 --bound=4 --format=json > %t.1
// RUN: %unfence relax %s --model=rc11 --bound=4 --format=json --jobs=2 > %t.2
// RUN: diff %t.1 %t.2
// RUN: FileCheck %s --check-prefix=JSON < %t.1
// JSON:      "bound": 4,
// JSON:      "long_runs": {
// JSON-NEXT:   "runs":
// JSON:      writes 'slots[]' while pop at ring.h:33 reads it, after {{299|300}} pushes
UNFENCE_CHECK(ring_check) {
  return ring().refines(unfence::spec::queue().capacity(SIZE).stale_full());
}
