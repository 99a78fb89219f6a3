// RUN: %verified
// RUN: %violation -DKIND=PTHREAD_MUTEX_NORMAL | grep '"hang"'
// RUN: %violation -DIGNORE_TIMEOUT | grep '"data-race"'
#include <assert.h>
#include <errno.h>
#include <pthread.h>

#ifndef KIND
#define KIND PTHREAD_MUTEX_RECURSIVE
#endif

static pthread_mutex_t mutex;
static int count;

static void init(pthread_mutex_t *target, int kind) {
  pthread_mutexattr_t attributes;
  pthread_mutexattr_init(&attributes);
  pthread_mutexattr_settype(&attributes, kind);
  pthread_mutex_init(target, &attributes);
}

static void *attempt(void *arg) {
  if (pthread_mutex_timedlock(&mutex, &(struct timespec){1, 0}) == 0) {
    count++;
    pthread_mutex_unlock(&mutex);
  }
#ifdef IGNORE_TIMEOUT
  else
    count++;
#endif
  return arg;
}

int main(void) {
  pthread_mutex_t checked;
  init(&checked, PTHREAD_MUTEX_ERRORCHECK);
  assert(pthread_mutex_unlock(&checked) == EPERM && pthread_mutex_lock(&checked) == 0);
  assert(pthread_mutex_lock(&checked) == EDEADLK && pthread_mutex_trylock(&checked) == EBUSY);

  pthread_t thread;
  init(&mutex, KIND);
  pthread_create(&thread, NULL, attempt, NULL);
  pthread_mutex_lock(&mutex);
  pthread_mutex_lock(&mutex);
  pthread_mutex_unlock(&mutex);
  count++;
  pthread_mutex_unlock(&mutex);
  pthread_join(thread, NULL);
  pthread_mutex_destroy(&mutex);
}
