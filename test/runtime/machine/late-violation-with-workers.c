// The one wrong order of eight increments is found, and reported alike, by any number of workers.
// RUN: %exits 1 %unfence check %s --format=json > %t.one
// RUN: %exits 1 %unfence check %s --format=json --jobs=3 > %t.three
// RUN: diff %t.one %t.three
// RUN: FileCheck %s < %t.one
// CHECK: "kind": "assertion"
#include <assert.h>
#include <pthread.h>

enum { N = 8 };
static int count, ticket[N];

static void *worker(void *slot) {
  *(int *)slot = __atomic_fetch_add(&count, 1, __ATOMIC_RELAXED);
  return 0;
}

int main(void) {
  pthread_t threads[N];
  for (int i = 0; i < N; i++) pthread_create(&threads[i], 0, worker, &ticket[i]);
  int reversed = 0;
  for (int i = 0; i < N; i++) {
    pthread_join(threads[i], 0);
    reversed += ticket[i] == N - 1 - i;
  }
  assert(reversed < N);
}
