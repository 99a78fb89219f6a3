// A signal may wake either waiter, not only the one that has waited longer.
// RUN: %violation -DTURN=0 | grep '"hang"'
// RUN: %violation -DTURN=1 | grep '"hang"'
// RUN: %verified -DTURN=0 -Dpthread_cond_signal=pthread_cond_broadcast
#include <pthread.h>
#include <stdint.h>

void __VERIFIER_assume(int);

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static int arrived, released[2];

static void *waiter(void *arg) {
  pthread_mutex_lock(&mutex);
  __VERIFIER_assume(arrived++ == (intptr_t)arg);
  while (!released[(intptr_t)arg]) pthread_cond_wait(&changed, &mutex);
  pthread_mutex_unlock(&mutex);
  return arg;
}

int main(void) {
  pthread_t threads[2];
  for (intptr_t i = 0; i < 2; i++) pthread_create(&threads[i], NULL, waiter, (void *)i);
  for (int i = 0; i < 2; i++) {
    pthread_mutex_lock(&mutex);
    __VERIFIER_assume(arrived == 2);
    released[i ^ TURN] = 1;
    pthread_cond_signal(&changed);
    pthread_mutex_unlock(&mutex);
    pthread_join(threads[i ^ TURN], NULL);
  }
}
