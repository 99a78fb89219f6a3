// A comment on any line of an operation pins its orders.
// RUN: %sites list %s | FileCheck %s
#include <stdatomic.h>

static atomic_int x;

int main(void) {
  // CHECK: :[[#@LINE+1]]:{{.*}} pinned: a comment says
  atomic_store(&x, 1); // unfence: keep, since a signal handler reads it
  // CHECK-NEXT: :[[#@LINE+1]]:{{.*}} editable
  atomic_store(&x, 2); // unfence: keeps nothing
  // CHECK-NEXT: :[[#@LINE+2]]:{{.*}} pinned: a comment says
  atomic_store_explicit(&x, 3, /* unfence: keep */
                        memory_order_seq_cst);
}
