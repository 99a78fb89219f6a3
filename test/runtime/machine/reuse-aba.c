// A compare-exchange succeeds on a new block that has the address of a freed one.
// RUN: %exits 1 %unfence check %s --save-trace=%t.json | FileCheck %s
// RUN: %exits 1 %unfence replay %t.json | FileCheck %s
// CHECK: [assertion]
// CHECK: free {{.*}}heap
// CHECK: allocate {{.*}}heap
//
// The new block may be larger, and a counter beside the address cures it.
// RUN: %exits 1 %unfence check %s -- -DSIZE=200 | FileCheck %s
// RUN: %unfence check %s -- -DTAG=1 | FileCheck %s --check-prefix=TAGGED
// TAGGED: verified: main
// TAGGED-NOT: freed address
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>

#ifndef SIZE
#define SIZE 8
#endif
#ifndef TAG
#define TAG 0
#endif

static _Atomic uintptr_t slot;
static atomic_int replaced;

static void *replace(void *arg) {
  free((void *)atomic_exchange(&slot, 0));
  slot = (uintptr_t)malloc(SIZE) | (uintptr_t)TAG << 48;
  replaced = 1;
  return arg;
}

int main(void) {
  uintptr_t seen = slot = (uintptr_t)malloc(8);
  pthread_t thread;
  pthread_create(&thread, 0, replace, 0);
  if (replaced) assert(!atomic_compare_exchange_strong(&slot, &seen, 0));
  pthread_join(thread, 0);
}
