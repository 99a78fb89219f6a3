// RUN: %verified -DORDER=memory_order_consume -DFENCE=
// RUN: %verified -DORDER=memory_order_relaxed -DFENCE=atomic_thread_fence
// RUN: %violation -DORDER=memory_order_relaxed -DFENCE=atomic_signal_fence | grep '"data-race"'
// RUN: %violation -DORDER=memory_order_acquire -DFENCE= -DWEAK | grep 'assertion failed'
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

static atomic_int flag;
static int data;

static void *publish(void *arg) {
  data = 1;
  atomic_store_explicit(&flag, 1, memory_order_release);
  return arg;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, publish, NULL);
  while (!atomic_load_explicit(&flag, ORDER)) {}
  (void)FENCE(memory_order_seq_cst);
  assert(data == 1);
#ifdef WEAK
  assert(atomic_compare_exchange_weak(&flag, &(int){1}, 2));
#endif
}
