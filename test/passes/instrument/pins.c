// An order is pinned unless its edit would change exactly the instructions tied to it.
// RUN: %sites list %s | FileCheck %s --implicit-check-not=pins.c
#include <stdatomic.h>

atomic_int x, y;
int plain;

#define LOAD(a) atomic_load_explicit(a, memory_order_acquire)
#define LOAD_WITH(a, order) atomic_load_explicit(a, order)
#define BOTH(order) (atomic_load_explicit(&x, order), atomic_store_explicit(&y, 1, order))
#define INSPECT(order) (order == memory_order_seq_cst ? 0 : atomic_load_explicit(&x, order))
#define PASTE(order) atomic_load_explicit(&x, memory_order_##order)
#define SAME(e) (e)
#define BUMP(a) (a = a + 1)

static int forward(int order) { return __atomic_load_n(&plain, order); }
static int twice(memory_order order) {
  atomic_thread_fence(order);
  return atomic_load_explicit(&x, order);
}
static int inspect(memory_order order) {
  if (order != memory_order_relaxed) plain = 1;
  return atomic_load_explicit(&x, order);
}
static int change(memory_order order) {
  order = memory_order_seq_cst;
  return atomic_load_explicit(&x, order);
}
static int half(memory_order order) {
  return atomic_compare_exchange_weak_explicit(&x, &plain, 1, order, memory_order_relaxed);
}

void test(memory_order variable) {
  // CHECK: pins.c:[[#@LINE+1]]:3 load acquire atomic_load_explicit({{.*}}) size=4 pinned: a macro supplies this order
  LOAD(&x);
  // CHECK: pins.c:[[#@LINE+1]]:17 load acquire atomic_load_explicit(x) size=4 editable
  LOAD_WITH(&x, memory_order_acquire);
  // CHECK: pins.c:[[#@LINE+1]]:8 {{.*}} pinned: this order feeds several different operations
  BOTH(memory_order_seq_cst);
  // CHECK: pins.c:[[#@LINE+1]]:11 {{.*}} pinned: a macro has other uses for this argument
  INSPECT(memory_order_acquire);
  // CHECK: pins.c:[[#@LINE+1]]:3 {{.*}} pinned: a macro supplies this order
  PASTE(acquire);
  // CHECK-COUNT-2: pins.c:[[#@LINE+1]]:{{.*}} pinned: it cannot be told from a like operation
  SAME(atomic_load(&x) + atomic_load(&y));
  // CHECK-COUNT-2: pins.c:[[#@LINE+1]]:{{.*}} size=4 editable
  SAME(atomic_load(&x) + atomic_load_explicit(&y, memory_order_acquire));
  memory_order local = memory_order_seq_cst;
  // CHECK: pins.c:[[#@LINE+1]]:{{.*}} pinned: it cannot be told from a like operation
  SAME(atomic_load(&x) + atomic_load_explicit(&y, local));
  // CHECK-COUNT-2: pins.c:[[#@LINE+1]]:{{.*}} pinned:
  BUMP(x);
  // CHECK: pins.c:[[#@LINE+1]]:{{.*}} pinned: an expression computes this order
  atomic_load_explicit(&x, sizeof(long) == 8 ? memory_order_acquire : memory_order_seq_cst);

  // CHECK: pins.c:[[#@LINE+1]]:11 load acquire forward() size=4 editable
  forward(__ATOMIC_ACQUIRE);
  // CHECK: pins.c:[[#@LINE+1]]:9 {{.*}} pinned: this order feeds several different operations
  twice(memory_order_acquire);
  // CHECK: pins.c:[[#@LINE+1]]:11 {{.*}} pinned: a wrapper inspects this order
  inspect(memory_order_acquire);
  // CHECK: pins.c:[[#@LINE+1]]:10 {{.*}} pinned: a wrapper inspects this order
  change(memory_order_seq_cst);
  // CHECK: pins.c:[[#@LINE+1]]:{{.*}} rmw seq_cst operator*=(x) {{.*}} pinned: no function that takes an order
  x *= 2;
  // CHECK: pins.c:[[#@LINE+1]]:{{.*}} rmw seq_cst __sync_fetch_and_add(plain) size=4 pinned: a __sync builtin takes no order
  __sync_fetch_and_add(&plain, 1);

  // These are no sites.
  half(memory_order_release);
  atomic_load_explicit(&x, variable);
  atomic_compare_exchange_weak_explicit(&x, &plain, 1, variable, memory_order_relaxed);
  atomic_signal_fence(memory_order_seq_cst);
}
