// A file that defines NDEBUG is checked both ways, with no flag. Here the assertion takes a lock.
// RUN: %exits 1 %unfence check %s | FileCheck %s
// CHECK: [data-race]
// CHECK: note: the code fails only with NDEBUG
// CHECK: verified: main,
// CHECK: violation: main (NDEBUG),
#define NDEBUG
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
atomic_int ready;
int data, seen;

int filled(void) {
  pthread_mutex_lock(&lock);
  int value = data;
  pthread_mutex_unlock(&lock);
  return value;
}

void *publish(void *unused) {
  pthread_mutex_lock(&lock);
  data = 1;
  pthread_mutex_unlock(&lock);
  atomic_store_explicit(&ready, 1, memory_order_relaxed);
  return unused;
}

int main(void) {
  pthread_t other;
  pthread_create(&other, 0, publish, 0);
  if (atomic_load_explicit(&ready, memory_order_relaxed)) {
    assert(filled());
    seen = data;
  }
  pthread_join(other, 0);
}
