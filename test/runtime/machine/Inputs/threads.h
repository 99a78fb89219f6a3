// Short names for atomics, and a main() that runs each of some functions on a thread.
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#define LOAD(x, order) atomic_load_explicit(&x, memory_order_##order)
#define STORE(x, value, order) atomic_store_explicit(&x, value, memory_order_##order)

static void *call(void *function) { return ((void (*)(void))function)(), NULL; }

#define THREADS(...)                                                                               \
  int main(void) {                                                                                 \
    void (*functions[])(void) = {__VA_ARGS__};                                                     \
    enum { count = sizeof functions / sizeof *functions };                                         \
    pthread_t threads[count];                                                                      \
    for (int i = 0; i < count; i++) pthread_create(&threads[i], NULL, call, (void *)functions[i]); \
    for (int i = 0; i < count; i++) pthread_join(threads[i], NULL);                                \
  }
