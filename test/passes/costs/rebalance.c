// No order here can be weakened, but a stronger store and load make both fences needless.
// RUN: %unfence relax --target=aarch64 %s | FileCheck %s --check-prefix=PLAIN
// PLAIN: no order can be weakened

// RUN: cp %s %t.c && %unfence relax --target=aarch64 --rebalance --fix %t.c
// RUN: %unfence check %t.c
// RUN: %assemble --target=aarch64-linux-gnu %s | %instructions --check-prefix=BEFORE
// RUN: %assemble --target=aarch64-linux-gnu %t.c | %instructions --check-prefix=AFTER
// BEFORE: publish: dmb ish; str
// BEFORE: is_published: ldr; dmb ishld
// AFTER: publish: stlr
// AFTER: is_published: ldar
#include <stdatomic.h>

void publish(atomic_int *ready) {
  atomic_thread_fence(memory_order_release);
  atomic_store_explicit(ready, 1, memory_order_relaxed);
}

int is_published(atomic_int *ready) {
  const int seen = atomic_load_explicit(ready, memory_order_relaxed);
  atomic_thread_fence(memory_order_acquire);
  return seen;
}

#if __STDC_HOSTED__
#include <assert.h>
#include <pthread.h>

static atomic_int flag;
static int message;

static void *receiver(void *unused) {
  if (is_published(&flag)) assert(message == 1);
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, receiver, 0);
  message = 1;
  publish(&flag);
  pthread_join(thread, 0);
}
#endif
