// Without <stdatomic.h> the rewrites use the compiler's own names.
// RUN: %sites fix %s relaxed | grep -v '//' | FileCheck %s
static _Atomic int x;

int main(void) {
  // CHECK: __c11_atomic_fetch_add(&x, 1, __ATOMIC_RELAXED);
  x++;
  // CHECK-NEXT: return __c11_atomic_load(&x, __ATOMIC_RELAXED) - 1;
  return x - 1;
}
