// Both compare-exchanges succeed only in a cycle. Without one, the second to run fails, and so
// there is no write for the other thread's fetch_add to race with.
// RUN: %exits 1 %unfence check %s -- -DORDER=memory_order_relaxed | FileCheck %s
// CHECK: (load buffering)
// RUN: %unfence check %s --model=rc11 -- -DORDER=memory_order_relaxed
// RUN: cp %s %t.c && %unfence relax %t.c --fix -- -DORDER=memory_order_seq_cst
// RUN: %unfence check %t.c -- -DORDER=memory_order_seq_cst
// RUN: grep -E 'acquire|release|acq_rel' %t.c | grep -v RUN
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

static atomic_int claims[2];
static int won[2];

static void *claim(void *second) {
  const int own = second != 0;
  int unclaimed = 0;
  atomic_fetch_add_explicit(&claims[own], 2, ORDER);
  won[own] = atomic_compare_exchange_strong_explicit(&claims[!own], &unclaimed, 1, ORDER, ORDER);
  return 0;
}

int main(void) {
  pthread_t other;
  pthread_create(&other, 0, claim, won);
  claim(0);
  pthread_join(other, 0);
  assert(!won[0] || !won[1]);
}
