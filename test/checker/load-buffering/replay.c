// A read of a later write is saved and replayed, though the address that it saw moves between runs.
// RUN: %exits 1 %unfence check %s --save-trace=%t.json | FileCheck %s
// RUN: %exits 1 %unfence check %s --jobs=2 | FileCheck %s
// RUN: %exits 1 %unfence replay %t.json | FileCheck %s
// CHECK: error: assertion failed
// CHECK: reads &{{.*}} (load buffering)
// RUN: FileCheck %s --check-prefix=SAVED < %t.json
// SAVED: "version": 2
// RUN: %exits 3 %unfence replay %t.json %s -- -DLOOK=memory_order_acquire \
// RUN:   -DPOST=memory_order_release | FileCheck %s --check-prefix=CURED
// CURED: these orders do not allow the execution

// With nothing that could fail, the races share one line of the verdict.
// RUN: %unfence check %s -- -DHARMLESS | FileCheck %s --check-prefix=HARMLESS \
// RUN:   --implicit-check-not=note:
// HARMLESS: verified: main
// HARMLESS: 2 load-buffering races tried, and harmless
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

#ifndef LOOK
#define LOOK memory_order_relaxed
#define POST memory_order_relaxed
#endif

static int gift;
static _Atomic(int *) mine, yours;
static int *seen_mine;

static void *other(void *arg) {
  seen_mine = atomic_load_explicit(&mine, LOOK);
  atomic_store_explicit(&yours, &gift, POST);
  return arg;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, other, 0);
  const int *seen_yours = atomic_load_explicit(&yours, LOOK);
  atomic_store_explicit(&mine, &gift, POST);
  pthread_join(thread, 0);
#ifdef HARMLESS
  assert(!seen_yours || *seen_yours == 0);
#else
  assert(seen_mine != &gift || seen_yours != &gift);
#endif
}
