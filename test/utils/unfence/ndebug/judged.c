// Code that NDEBUG removes may not be what orders an asserted value.
// RUN: %unfence relax %s | FileCheck %s --implicit-check-not="on 'refs' can be release"
// CHECK: verified: main (NDEBUG, with assertions)
// RUN: %exits 1 %unfence check %s --save-trace=%t.json -- -DNDEBUG -DDROP=memory_order_release \
// RUN:   | FileCheck %s --check-prefix=WEAK
// RUN: %exits 1 %unfence replay %t.json | FileCheck %s --check-prefix=WEAK
// WEAK: assertion failed: total == 2
// WEAK: violation: main (NDEBUG, with assertions)
//
// An assertion that needs that code is no violation, and the verdict says what is left open.
// RUN: %unfence relax %s -- '-DALSO=checks == 1' | FileCheck %s --check-prefix=FAILS
// FAILS: assuming: no asserted value relies on {{.*}} fails under any orders
// RUN: %unfence relax %s -- '-DALSO=debugging' 2>&1 \
// RUN:   | FileCheck %s --check-prefix=MISSING --implicit-check-not=error
// MISSING: assuming: no asserted value relies on {{.*}} do not compile without that code
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#ifndef DROP
#define DROP memory_order_acq_rel
#endif
#ifndef ALSO
#define ALSO 1
#endif
#ifndef NDEBUG
int debugging = 1;
#endif

static atomic_int refs = 2, hits[2];
int total, checks;

static int drop(void) {
  if (DROP == memory_order_release)
    return atomic_fetch_sub_explicit(&refs, 1, memory_order_release);
  return atomic_fetch_sub_explicit(&refs, 1, memory_order_acq_rel);
}

static void *finish(void *hit) {
  atomic_store_explicit((atomic_int *)hit, 1, memory_order_relaxed);
  if (drop() != 1) return 0;
#ifndef NDEBUG
  if (atomic_load(&refs) != 0) abort();
  ++checks;
#endif
  total = atomic_load_explicit(&hits[0], memory_order_relaxed) +
          atomic_load_explicit(&hits[1], memory_order_relaxed);
  return 0;
}

int main(void) {
  pthread_t other;
  pthread_create(&other, 0, finish, &hits[0]);
  finish(&hits[1]);
  pthread_join(other, 0);
  assert(total == 2);
  assert(ALSO);
}
