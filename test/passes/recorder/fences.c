// A relaxed fence goes where its statement can go, and is otherwise written out.
// RUN: %sites fix %s relaxed acquire | grep -v '//' | FileCheck %s --match-full-lines --strict-whitespace
#include <stdatomic.h>

#define FENCE(order) atomic_thread_fence(order)

int main(int argc, char **argv) {
  // CHECK:  int a = 1;
  // CHECK-NEXT:  a++; a++;
  // CHECK-NEXT:  a++;
  // CHECK-NEXT:  /* why */
  // CHECK-NEXT:  if (argc) atomic_thread_fence(memory_order_relaxed);
  // CHECK-NEXT:  FENCE(memory_order_relaxed);
  // CHECK-NEXT:  atomic_signal_fence(memory_order_seq_cst);
  int a = 1;
  atomic_thread_fence(memory_order_seq_cst);
  a++; __atomic_thread_fence(__ATOMIC_SEQ_CST); a++;
  a++; atomic_thread_fence(memory_order_release);
  atomic_thread_fence(memory_order_seq_cst); /* why */
  if (argc) atomic_thread_fence(memory_order_seq_cst);
  FENCE(memory_order_seq_cst);
  atomic_signal_fence(memory_order_seq_cst);
  return a - 4;
}
