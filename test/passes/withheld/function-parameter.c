// A function that nothing calls may be passed any atomic.
// RUN: %relax %s | %withheld | FileCheck %s
#include <pthread.h>
#include <stdatomic.h>

static atomic_int ready;

static inline int get(atomic_int *flag, const int *data) { return atomic_load(flag) ? *data : 0; }
static void *produce(void *unused) {
  atomic_store(&ready, 1);
  return unused;
}
int main(void) {
  pthread_t producer;
  pthread_create(&producer, 0, produce, 0);
  atomic_load(&ready);
  pthread_join(producer, 0);
}

// CHECK: ready store release
// CHECK-NEXT: ready load relaxed
// CHECK-NEXT: no check calls 'get'
