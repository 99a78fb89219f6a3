// A retry that changes nothing is idle: it needs no bound, and can be a hang.
// RUN: %verified -DSEMAPHORE | not grep max-timeouts
// RUN: %verified -DFUTEX | not grep 'max-timeouts\|max-spurious'
// RUN: %violation -DSEMAPHORE -DNEVER | grep '"hang"'
// RUN: %violation -DFUTEX -DNEVER | grep '"hang"'
// Any other is bounded, but not if that could hide a hang, even in only some executions.
// RUN: %verified -DCONDITION | grep 'times out at most 3 .*--max-timeouts'
// RUN: %verified -DCLOCK
// RUN: %inconclusive -DCONDITION -DNEVER | grep 'may be a hang; raise --max-timeouts'
// RUN: %inconclusive -DCONDITION -DSOMETIMES | grep 'may be a hang'
// RUN: %inconclusive -DCLOCK -DSOMETIMES | grep 'may be a hang'
// RUN: %inconclusive -DCOUNTED | grep 'raise --max-timeouts'
// RUN: %exits 1 %unfence check %s --max-timeouts=5 -- -DCOUNTED | grep 'assertion failed'
#include <assert.h>
#include <linux/futex.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <sys/syscall.h>
#include <unistd.h>

static const struct timespec soon = {1, 0};
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static sem_t posted, unposted;
static atomic_int ready, started;

static void *finish(void *arg) {
#ifdef SOMETIMES
  if (!started) return arg;
#endif
#ifndef NEVER
  pthread_mutex_lock(&mutex);
  ready = 1;
  pthread_mutex_unlock(&mutex);
  sem_post(&posted);
#endif
  return arg;
}

int main(void) {
  pthread_t thread;
  sem_init(&posted, 0, 0);
  sem_init(&unposted, 0, 0);
  pthread_create(&thread, NULL, finish, NULL);
  started = 1;
#if defined(SEMAPHORE)
  while (sem_timedwait(&posted, &soon) != 0) {
  }
#elif defined(FUTEX)
  while (!ready) syscall(SYS_futex, &ready, FUTEX_WAIT_PRIVATE, 0, &soon);
#elif defined(CLOCK)
  pthread_mutex_lock(&mutex);
  while (!ready) pthread_cond_timedwait(&changed, &mutex, &(struct timespec){time(NULL) + 1, 0});
  pthread_mutex_unlock(&mutex);
#elif defined(CONDITION)
  pthread_mutex_lock(&mutex);
  while (!ready) pthread_cond_timedwait(&changed, &mutex, &soon);
  pthread_mutex_unlock(&mutex);
#elif defined(COUNTED)
  for (int tries = 0; sem_timedwait(&unposted, &soon) != 0; tries++) assert(tries < 4);
#endif
}
