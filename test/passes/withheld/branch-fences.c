// The fences that order a withheld atomic stay too, and a helper's atomic is that of its
// callers.
// RUN: %relax %s -- -DLIMIT=9 | %withheld | FileCheck %s
#include <pthread.h>
#include <stdatomic.h>

struct box {
  int level, other, data;
} box;

static int peek(int *at) { return __atomic_load_n(at, __ATOMIC_RELAXED); }
static void *produce(void *unused) {
  box.data = 1;
  __atomic_fetch_add(&box.other, 1, __ATOMIC_SEQ_CST);
  atomic_thread_fence(memory_order_release);
  __atomic_store_n(&box.level, 1, __ATOMIC_RELAXED);
  return unused;
}
int main(void) {
  pthread_t producer;
  pthread_create(&producer, 0, produce, 0);
  __atomic_fetch_add(&box.other, 1, __ATOMIC_SEQ_CST);
  int level = peek(&box.level);
  atomic_thread_fence(memory_order_acquire);
  if (level == LIMIT) box.data = 2;
  pthread_join(producer, 0);
}

// CHECK: box.other rmw relaxed
// CHECK-NEXT: fence release
// CHECK: box.other rmw relaxed
// CHECK-NEXT: fence acquire
