// Each build has operations that the other lacks, and one set of orders serves both.
// RUN: rm -rf %t && mkdir %t && cd %t && grep -v '^ *//' %s > own.c
// RUN: %unfence relax own.c --fix --save-trace=trace.json | FileCheck %s --check-prefix=REPORT
// REPORT: verified: main,
// REPORT: verified: main (NDEBUG),
// RUN: FileCheck %s < own.c
// RUN: grep -v '^ *//' %s > own.c
// RUN: %exits 1 %unfence replay trace.json | FileCheck %s --check-prefix=REPLAY
// REPLAY: violation: main (NDEBUG),
#include <pthread.h>
#include <stdatomic.h>

#ifdef NDEBUG
#define ORDER memory_order_relaxed
#else
#define ORDER memory_order_seq_cst
#endif

atomic_int ready, count;
int data, seen;

void *publish(void *unused) {
  data = 1;
#ifdef NDEBUG
  // CHECK: atomic_store_explicit(&ready, 2, memory_order_release);
  atomic_store(&ready, 2);
#else
  // CHECK: atomic_store_explicit(&ready, 1, memory_order_release);
  atomic_store(&ready, 1);
#endif
  // CHECK: atomic_fetch_add_explicit(&count, 1, ORDER);
  atomic_fetch_add_explicit(&count, 1, ORDER);
  return unused;
}

int main(void) {
  pthread_t other;
  pthread_create(&other, 0, publish, 0);
  // CHECK: atomic_fetch_add_explicit(&count, 1, memory_order_relaxed);
  atomic_fetch_add(&count, 1);
  // CHECK: if (atomic_load_explicit(&ready, memory_order_acquire)) {
  if (atomic_load(&ready)) {
#ifndef NDEBUG
    if (!atomic_load(&ready)) __builtin_trap();
#endif
    seen = data;
  }
  pthread_join(other, 0);
}
