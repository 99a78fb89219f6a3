// A verdict lists what is not checked, as far as the program gives it a chance to matter.
// RUN: %unfence check %s | FileCheck %s --check-prefix=PLAIN
// PLAIN: assuming: there is no unchecked undefined behaviour{{$}}
// RUN: %unfence check %s -- -DHEAP | FileCheck %s --check-prefix=HEAP
// HEAP: assuming: there is no failed allocation or unchecked undefined behaviour{{$}}
// RUN: %unfence check %s --format=json -- -DHEAP -DTHREADS | FileCheck %s --check-prefix=ALL
// ALL:      "there is no failed allocation, starvation, reuse of a thread's id or memory, overrun
// ALL-SAME: within an object, use of a local after its scope or other unchecked undefined
//
// A violation stands without any of them.
// RUN: %exits 1 %unfence check %s -- -DHEAP -DSTATUS=1 | FileCheck %s --check-prefix=FAILS
// FAILS-NOT: assuming
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#ifndef STATUS
#define STATUS 0
#endif

#ifdef THREADS
static void *announce(void *id) {
  atomic_store((_Atomic pthread_t *)id, pthread_self());
  return 0;
}
#endif

int main(void) {
#ifdef HEAP
  free(malloc(1));
#endif
#ifdef THREADS
  _Atomic pthread_t ids[2] = {0, 0};
  for (int i = 0; i < 2; ++i) {
    pthread_t thread;
    pthread_create(&thread, 0, announce, &ids[i]);
    while (!ids[i]) continue;
    pthread_join(thread, 0);
  }
#endif
  return STATUS;
}
