// RUN: %verified
// RUN: %violation -DWHILE=if | grep 'assertion failed: ready'
// RUN: %violation -DWAKE=pthread_cond_signal | grep '"hang"'
#include <assert.h>
#include <pthread.h>

#ifndef WHILE
#define WHILE while
#endif
#ifndef WAKE
#define WAKE pthread_cond_broadcast
#endif

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static int ready;

static void *waiter(void *arg) {
  pthread_mutex_lock(&mutex);
  WHILE(!ready) pthread_cond_wait(&changed, &mutex);
  assert(ready);
  pthread_mutex_unlock(&mutex);
  return arg;
}

int main(void) {
  pthread_t threads[2];
  for (int i = 0; i < 2; i++) pthread_create(&threads[i], NULL, waiter, NULL);
  pthread_mutex_lock(&mutex);
  ready = 1;
  pthread_mutex_unlock(&mutex);
  WAKE(&changed);
  for (int i = 0; i < 2; i++) pthread_join(threads[i], NULL);
  pthread_cond_destroy(&changed);
}
