// C's operators on an atomic become calls with the same value.
// RUN: %sites fix %s acq_rel relaxed | grep -v '//' | FileCheck %s
#include <assert.h>
#include <stdatomic.h>

struct pair {
  int a, b;
};
static atomic_int x, y, all[2];
static atomic_uchar small = 255;
static _Atomic(struct pair) both;
static struct {
  atomic_long count;
} box, *p = &box;

int main(void) {
  int r;
  // CHECK: atomic_store_explicit(&x, 1, memory_order_release);
  x = 1;
  // CHECK-NEXT: atomic_store_explicit(&y, atomic_load_explicit(&x, memory_order_acquire), memory_order_release);
  y = x;
  // CHECK-NEXT: r = atomic_fetch_add_explicit(&x, 1, memory_order_acq_rel);
  r = x++;
  assert(r == 1);
  // CHECK: r = (int)(atomic_fetch_sub_explicit(&x, 1, memory_order_acq_rel) - 1U) * 3;
  r = --x * 3;
  assert(r == 3);
  // CHECK: r = (unsigned char)(atomic_fetch_add_explicit(&small, 1, memory_order_acq_rel) + 1);
  r = ++small;
  assert(r == 0);
  // CHECK: atomic_fetch_or_explicit(&p->count, r + 4, memory_order_acq_rel);
  p->count |= r + 4;
  // CHECK-NEXT: assert(atomic_load_explicit(&p->count, memory_order_acquire) == 4);
  assert(p->count == 4);
  // CHECK-NEXT: r = (int)(atomic_fetch_add_explicit(&all[1], 2, memory_order_acq_rel) + 2U);
  r = all[1] += 2;
  assert(r == 2);
  // CHECK: struct pair copy = atomic_load_explicit(&both, memory_order_acquire);
  struct pair copy = both;
  // CHECK-NEXT: atomic_store_explicit(&both, copy, memory_order_release);
  both = copy;
  // CHECK-NEXT: x *= 2;
  x *= 2;
  // CHECK-NEXT: r = y = 7;
  r = y = 7;
}
