#include <stdatomic.h>

static inline void publish(atomic_int *flag) {
  atomic_thread_fence(memory_order_release);
  atomic_store_explicit(flag, 1, memory_order_relaxed);
}

static inline int is_ready(atomic_int *flag) {
#ifdef EXTRA
  (void)flag;
#endif
  return atomic_load_explicit(flag, memory_order_acquire);
}
