// Each way that C spells an order keeps its style, and a form without one becomes `_explicit`.
// RUN: %sites fix %s release,relaxed relaxed,relaxed acq_rel,acquire seq_cst,seq_cst | grep -v '//' | FileCheck %s
#include <assert.h>
#include <stdatomic.h>

#define ORDER memory_order_seq_cst
static const memory_order named = memory_order_acquire;
static atomic_int x, y;
static atomic_flag flag;
static int plain;
static char byte;

int main(void) {
  int e = 0;
  // CHECK: atomic_store_explicit(&x, 1, memory_order_release);
  atomic_store_explicit(&x, 1, memory_order_seq_cst);
  // CHECK-NEXT: atomic_store_explicit(&y, atomic_load_explicit(&x, memory_order_relaxed), memory_order_release);
  atomic_store(&y, atomic_load(&x));
  // CHECK-NEXT: assert(atomic_fetch_add_explicit(&y, 2, memory_order_release) == 1);
  assert(atomic_fetch_add(&y, 2) == 1);
  // CHECK-NEXT: atomic_compare_exchange_strong_explicit(&x, &e, 2, memory_order_release, memory_order_relaxed);
  atomic_compare_exchange_strong(&x, &e, 2);
  // CHECK-NEXT: atomic_compare_exchange_weak_explicit(&x, &e, 2, memory_order_release, memory_order_relaxed);
  atomic_compare_exchange_weak_explicit(&x, &e, 2, ORDER, named);
  // CHECK-NEXT: atomic_load_explicit(&x, memory_order_relaxed);
  atomic_load_explicit(&x, memory_order_consume);
  // CHECK-NEXT: atomic_flag_test_and_set_explicit(&flag, memory_order_release);
  atomic_flag_test_and_set(&flag);
  // CHECK-NEXT: atomic_flag_clear_explicit(&flag, memory_order_release);
  atomic_flag_clear_explicit(&flag, memory_order_seq_cst);
  // CHECK-NEXT: __atomic_add_fetch(&plain, 1, __ATOMIC_RELEASE);
  __atomic_add_fetch(&plain, 1, __ATOMIC_SEQ_CST);
  // CHECK-NEXT: __atomic_compare_exchange_n(&plain, &e, 1, 0, __ATOMIC_RELEASE, __ATOMIC_RELAXED);
  __atomic_compare_exchange_n(&plain, &e, 1, 0, __ATOMIC_SEQ_CST, 5);
  // CHECK-NEXT: __atomic_test_and_set(&byte, __ATOMIC_RELEASE);
  __atomic_test_and_set(&byte, __ATOMIC_ACQUIRE);
}
