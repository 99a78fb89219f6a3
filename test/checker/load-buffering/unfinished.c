// A trial that cannot tell whether the write would be made again does not call its race harmless.
// RUN: %unfence check %s -- -DRACES | FileCheck %s --implicit-check-not=harmless
// RUN: %unfence check %s -- -DALLOCATES | FileCheck %s --implicit-check-not=harmless
// CHECK: trying that could not be finished [load-buffering]
// CHECK: assuming: load buffering does no harm at the read noted for it
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

static atomic_int go;
static _Atomic(void *) done;
int table[2], seen;
void *extra;

static void *other(void *unused) {
  while (!atomic_load_explicit(&done, memory_order_relaxed)) continue;
  table[1] = 5;
  atomic_store_explicit(&go, 1, memory_order_relaxed);
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, other, 0);
  const int index = atomic_load_explicit(&go, memory_order_relaxed);
#ifdef RACES
  seen = table[index];
#else
  if (index) extra = malloc(1);
#endif
  atomic_store_explicit(&done, malloc(1), memory_order_relaxed);
  pthread_join(thread, 0);
}
