// An order that no execution reaches is left alone and listed, and so is the one that decides it.
// RUN: %unfence relax %s | FileCheck %s --implicit-check-not=warning:
#include <pthread.h>
#include <stdatomic.h>

static atomic_int flag;

static void *other(void *arg) {
  // CHECK:      unreached-branch.c:[[#@LINE+2]]:{{[0-9]+}}: note: 1 order is withheld: no check takes
  // CHECK-NEXT: atomic_load
  if (atomic_load(&flag) == 2)
    // CHECK: 1 order never ran beside another thread, and stays as written: {{.*}}unreached-branch.c:[[#@LINE+1]]
    atomic_store(&flag, 3);
  return arg;
}

int main(void) {
  pthread_t threads[2];
  for (int i = 0; i < 2; i++) pthread_create(&threads[i], 0, other, 0);
  for (int i = 0; i < 2; i++) pthread_join(threads[i], 0);
}
