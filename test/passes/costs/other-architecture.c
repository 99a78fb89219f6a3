// --target chooses costs, not the code: a branch for another architecture is not checked or edited.
// RUN: cp %s %t.c && %unfence relax --fix --target=power %t.c
// RUN: FileCheck %s --match-full-lines < %t.c
#include <pthread.h>
#include <stdatomic.h>

static atomic_int events;

static void *count(void *unused) {
#ifdef __powerpc__
  // CHECK: atomic_fetch_add(&events, 2);
  atomic_fetch_add(&events, 2);
#else
  // CHECK: atomic_fetch_add_explicit(&events, 1, memory_order_relaxed);
  atomic_fetch_add(&events, 1);
#endif
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, count, 0);
  count(0);
  pthread_join(thread, 0);
}
