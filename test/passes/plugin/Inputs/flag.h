#include <stdatomic.h>

#ifndef READY
#define READY 1
#endif

static inline void publish(atomic_int *flag) { atomic_store(flag, READY); }
static inline int is_ready(atomic_int *flag) { return atomic_load(flag); }
#ifdef EXTRA
static inline void reset(atomic_int *flag) { atomic_store(flag, 0); }
#endif
