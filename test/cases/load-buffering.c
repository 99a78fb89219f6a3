// RC11 forbids the cycle in which both loads read 1, so it needs no order. C++ allows the cycle.
// RUN: %unfence relax --model=rc11 --format=json %s | %summarize | FileCheck %s --check-prefix=RC11
// RC11-COUNT-4: seq_cst -> relaxed
// RUN: %unfence relax --format=json %s | %summarize | FileCheck %s --check-prefix=CXX
// CXX: verdict verified model c++
// CXX: seq_cst -> {{acquire|release}}

// `check` finds the failure in code that is already that weak.
// RUN: cp %s %t.c
// RUN: %unfence relax --model=rc11 --fix %t.c
// RUN: %exits 1 %unfence check %t.c | FileCheck %s --check-prefix=WEAK
// WEAK: error: assertion failed
// WEAK: reads 1 from #{{[0-9]+}} (load buffering)
// WEAK: violation: main
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

static atomic_int x, y;
static int seen_x;

static void *other(void *arg) {
  seen_x = atomic_load(&x);
  atomic_store(&y, 1);
  return arg;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, other, 0);
  int seen_y = atomic_load(&y);
  atomic_store(&x, 1);
  pthread_join(thread, 0);
  assert(!(seen_x && seen_y));
}
