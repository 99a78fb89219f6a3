// No second build is checked if NDEBUG removes only assertions that read plain memory.
// RUN: %unfence relax %s | FileCheck %s --implicit-check-not='verified: main ('
// RUN: %unfence check %s -- -DNDEBUG | FileCheck %s --implicit-check-not='verified: main ('
// CHECK: verified: main,
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#ifdef NDEBUG
#define REQUIRE(condition) ((void)0)
#else
#define REQUIRE(condition) ((condition) ? (void)0 : abort())
#endif

atomic_int ready;
int data;

static int is_set(const int *value) { return *value == 1; }

void *publish(void *unused) {
  data = 1;
  atomic_store(&ready, 1);
  return unused;
}

int main(void) {
  pthread_t other;
  pthread_create(&other, 0, publish, 0);
  if (atomic_load(&ready)) {
    assert(data == 1);
    REQUIRE(is_set(&data));
  }
  pthread_join(other, 0);
}
