// A waiting writer may keep new readers out, unless the lock's attributes prefer readers.
// RUN: %violation -DAGAIN=pthread_rwlock_rdlock | grep '"hang"'
// RUN: %violation -DAGAIN=pthread_rwlock_tryrdlock | grep 'assertion failed'
// RUN: %verified -DAGAIN=pthread_rwlock_rdlock -DPREFER_READERS
#define _GNU_SOURCE
#include <assert.h>
#include <pthread.h>

static pthread_rwlock_t lock;
static int data;

static void *writer(void *arg) {
  pthread_rwlock_wrlock(&lock);
  data = 1;
  pthread_rwlock_unlock(&lock);
  return arg;
}

int main(void) {
  pthread_rwlockattr_t attributes;
  pthread_rwlockattr_init(&attributes);
#ifdef PREFER_READERS
  pthread_rwlockattr_setkind_np(&attributes, PTHREAD_RWLOCK_PREFER_READER_NP);
#endif
  pthread_rwlock_init(&lock, &attributes);
  pthread_t thread;
  pthread_create(&thread, NULL, writer, NULL);
  pthread_rwlock_rdlock(&lock);
  assert(AGAIN(&lock) == 0);
  const int seen = data;
  pthread_rwlock_unlock(&lock);
  pthread_rwlock_unlock(&lock);
  if (seen) pthread_rwlock_destroy(&lock);
  pthread_join(thread, NULL);
}
