// Without <stdatomic.h> the rewrites use the builtins that both GCC and Clang have.
// RUN: %sites fix %s relaxed > %t.c
// RUN: grep -v '//' %t.c | FileCheck %s
// RUN: g++ -x c %t.c -o %t
// RUN: %t
// RUN: %clang -Werror %t.c -o %t
// RUN: %t
static _Atomic int x;
static _Atomic(int *) pointer;

int main(void) {
  // CHECK: __atomic_store_n((int *)&x, 0, __ATOMIC_RELAXED);
  x = 0;
  // CHECK-NEXT: __atomic_fetch_add((int *)&x, 1, __ATOMIC_RELAXED);
  x++;
  // CHECK-NEXT: pointer = 0;
  pointer = 0;
  // CHECK-NEXT: return __atomic_load_n((int *)&x, __ATOMIC_RELAXED) - 1;
  return x - 1;
}
