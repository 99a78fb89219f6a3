// An unused inline function of C is never emitted, but counts.
// RUN: %relax %s | %withheld | FileCheck %s
// RUN: %relax %s -- -DNO_GET | %withheld | FileCheck %s --check-prefix=EXACT
#include <pthread.h>
#include <stdatomic.h>

struct box {
  atomic_int ready;
  int data;
} box;

void init(struct box *self) { atomic_store(&self->ready, 0); }
#ifndef NO_GET
static inline int get(struct box *self) { return atomic_load(&self->ready) ? self->data : 0; }
#endif
static void *produce(void *self) {
  atomic_store(&((struct box *)self)->ready, 1);
  return 0;
}
int main(void) {
  pthread_t producer;
  init(&box);
  pthread_create(&producer, 0, produce, &box);
  atomic_load(&box.ready);
  pthread_join(producer, 0);
}

// CHECK: ready store release
// CHECK-NEXT: box.ready load relaxed
// CHECK-NEXT: no check calls 'get'

// EXACT: ready store relaxed
// EXACT-NEXT: box.ready load relaxed
// EXACT-NEXT: exact
