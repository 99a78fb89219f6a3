// RUN: %stops | FileCheck %s
// CHECK: replay.c:{{.*}}behaved differently when it was run again
#include <pthread.h>
#include <stdatomic.h>

// Clocks and random numbers repeat, so this borrows a variable of the runtime's: the only kind of
// state that is not put back.
extern unsigned __unfence_cas_succeeded;
static atomic_int x, y;

static void *work(void *arg) {
  for (int i = 0; i < 2; i++) {
    y = x + __unfence_cas_succeeded++;
    x = y;
  }
  return arg;
}

int main(void) {
  pthread_t threads[2];
  for (int i = 0; i < 2; i++) pthread_create(&threads[i], NULL, work, NULL);
}
