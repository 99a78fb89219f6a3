// A fence is offered in each gap beside an atomic operation, and is inserted as a statement.
// RUN: %sites insert %s | grep -v '//' | FileCheck %s --match-full-lines --strict-whitespace
#include <stdatomic.h>

#define TWICE(x) x++; x++

static atomic_int x;

int main(int argc, char **argv) {
  int plain = 0;
  int seen = atomic_load(&x); /* why */
  plain++;
  if (atomic_fetch_add(&x, 1) == seen) {
	plain++;
  }
  plain++;
  switch (argc) {
  case 1: x = 2; break;
  }
  TWICE(x);
  return atomic_load(&x) - 4;
}
// CHECK:  int plain = 0;
// CHECK-NEXT:  atomic_thread_fence(memory_order_seq_cst);
// CHECK-NEXT:  int seen = atomic_load(&x); atomic_thread_fence(memory_order_seq_cst); /* why */
// CHECK-NEXT:  plain++;
// CHECK-NEXT:  atomic_thread_fence(memory_order_seq_cst);
// CHECK-NEXT:  if (atomic_fetch_add(&x, 1) == seen) {
// CHECK-NEXT:	atomic_thread_fence(memory_order_seq_cst);
// CHECK-NEXT:	plain++;
// CHECK-NEXT:  }
// CHECK-NEXT:  atomic_thread_fence(memory_order_seq_cst);
// CHECK-NEXT:  plain++;
// CHECK-NEXT:  switch (argc) {
// CHECK-NEXT:  case 1: atomic_thread_fence(memory_order_seq_cst); x = 2; atomic_thread_fence(memory_order_seq_cst); break;
// CHECK-NEXT:  }
// CHECK-NEXT:  TWICE(x);
// CHECK-NEXT:  atomic_thread_fence(memory_order_seq_cst);
// CHECK-NEXT:  return atomic_load(&x) - 4;
// CHECK-NEXT:}
