// An operator on a signed atomic wraps round, and so does the expression that replaces it.
// RUN: %sites fix %s relaxed -- -fsanitize=signed-integer-overflow -fsanitize-trap=all | grep -v '//' | FileCheck %s
#include <assert.h>
#include <limits.h>
#include <stdatomic.h>
#include <stdint.h>

static atomic_int x = INT_MAX;
static _Atomic(int64_t) wide = INT64_MIN;
static atomic_short small = 1;

int main(void) {
  int most = INT_MAX;
  // CHECK: int r = (int)(atomic_fetch_add_explicit(&x, 1, memory_order_relaxed) + 1U);
  int r = ++x;
  // CHECK: int64_t w = (int64_t)(atomic_fetch_sub_explicit(&wide, 2, memory_order_relaxed) - 2ULL);
  int64_t w = wide -= 2;
  // CHECK: short s = (short)(atomic_fetch_add_explicit(&small, most, memory_order_relaxed) + (unsigned)(most));
  short s = small += most;
  assert(r == INT_MIN && w == INT64_MAX - 1 && s == 0);
}
