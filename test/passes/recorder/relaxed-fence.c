// A fence written relaxed runs, and can be strengthened.
// RUN: %unfence check %s --format=json | FileCheck %s
// RUN: %sites fix %s acquire | grep -v '//' | FileCheck %s --check-prefix=FIX
// CHECK-COUNT-2: "exercised": true
// FIX-COUNT-2: atomic_thread_fence(memory_order_acquire);
#include <pthread.h>
#include <stdatomic.h>

static void *run(void *argument) {
  atomic_thread_fence(memory_order_relaxed);
  if (!argument) atomic_thread_fence(memory_order_relaxed);
  return 0;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, run, 0);
  return pthread_join(thread, 0);
}
