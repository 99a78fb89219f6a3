#include <stdatomic.h>
static inline int get(atomic_int *a) { return atomic_load(a); }
static inline int get_configured(atomic_int *a) { return atomic_load_explicit(a, ORDER); }
