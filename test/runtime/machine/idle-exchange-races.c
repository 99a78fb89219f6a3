// An exchange that spins writes each time, so a plain read races with it in either spawn order.
// RUN: %exits 1 %unfence check %s -- -DORDER=waiter,holder | FileCheck %s
// RUN: %exits 1 %unfence check %s -- -DORDER=holder,waiter | FileCheck %s
// CHECK: [data-race]
#include "Inputs/threads.h"

static int lock = 1;
static atomic_int other;

static void waiter(void) {
  while (__atomic_exchange_n(&lock, 1, __ATOMIC_ACQUIRE)) {}
}
static void holder(void) {
  STORE(other, 1, relaxed);
  assert(lock == 1);
  __atomic_store_n(&lock, 0, __ATOMIC_RELEASE);
}
THREADS(ORDER)
