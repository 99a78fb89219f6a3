// RUN: %verified
// RUN: %violation -DWRITE=pthread_rwlock_rdlock | grep '"data-race"'
// One reader's unlock does not synchronise with another's lock.
// RUN: %violation -DBETWEEN_READERS | grep '"data-race"'
#include <pthread.h>
#include <stdatomic.h>

#ifndef WRITE
#define WRITE pthread_rwlock_wrlock
#endif

static pthread_rwlock_t lock = PTHREAD_RWLOCK_INITIALIZER;
static int data, aside;
static atomic_int left;

static void *reader(void *arg) {
  const int second = atomic_load_explicit(&left, memory_order_relaxed);
  pthread_rwlock_rdlock(&lock);
  volatile int seen = data;
#ifdef BETWEEN_READERS
  if (!arg || second) aside++;
#endif
  pthread_rwlock_unlock(&lock);
  if (!arg) atomic_store_explicit(&left, 1, memory_order_relaxed);
  return arg;
}

int main(void) {
  pthread_t first, second;
  pthread_create(&first, NULL, reader, NULL);
  pthread_create(&second, NULL, reader, &second);
#ifndef BETWEEN_READERS
  WRITE(&lock);
  data++;
  pthread_rwlock_unlock(&lock);
#endif
}
