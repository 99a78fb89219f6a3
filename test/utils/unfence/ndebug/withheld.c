// A branch that only NDEBUG has, and that no check takes, keeps the orders that it could rely on.
// RUN: %unfence relax %s | FileCheck %s --implicit-check-not=warning:
#include <pthread.h>
#include <stdatomic.h>

atomic_int ready;
int data, seen, mode;

void *publish(void *unused) {
  data = 1;
  atomic_store_explicit(&ready, 1, memory_order_release);
  return unused;
}

int main(void) {
  pthread_t other;
  pthread_create(&other, 0, publish, 0);
  int state = atomic_load_explicit(&ready, memory_order_acquire);
#ifdef NDEBUG
  // CHECK: :[[@LINE+1]]:{{.*}} 2 orders are withheld
  if (state + mode == 2) seen = data;
#endif
  pthread_join(other, 0);
  return state > 1;
}
