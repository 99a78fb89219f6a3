#include <stdatomic.h>

static inline int announce(atomic_int *mine, atomic_int *theirs) {
  atomic_store_explicit(mine, 1, memory_order_relaxed); // unfence: keep
  return atomic_load_explicit(theirs, memory_order_relaxed); // unfence: keep
}
