// Sleeps and time-outs pass time, on the clock that they name and for every later reader.
// RUN: %verified -DCLOCK=CLOCK_MONOTONIC
// RUN: %verified -DCLOCK=CLOCK_REALTIME
// A monotonic deadline is long past on the real-time clock, so the wait ends early.
// RUN: %violation -DCLOCK=CLOCK_MONOTONIC -DFORGET_CLOCK | grep 'assertion failed: now() >= '
#include <assert.h>
#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <time.h>
#include <unistd.h>

#define SECOND 1000000000L

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static atomic_int done;

static long now(void) {
  struct timespec time;
  clock_gettime(CLOCK, &time);
  return time.tv_sec * SECOND + time.tv_nsec;
}

static void *doze(void *arg) {
  for (int i = 0; i < 10; i++) usleep(500000);
  done = 1;
  return arg;
}

int main(void) {
  const long start = now();
  pthread_t thread;
  pthread_create(&thread, NULL, doze, NULL);
  // A sleep that backs off is still idle.
  for (unsigned delay = 1; !done; delay++) usleep(delay);
  assert(now() >= start + 5 * SECOND);
  pthread_join(thread, NULL);

  struct timespec deadline = {start / SECOND + 100, 0};
  clock_nanosleep(CLOCK, TIMER_ABSTIME, &deadline, NULL);
  assert(now() >= deadline.tv_sec * SECOND);

  pthread_condattr_t attributes;
  pthread_condattr_init(&attributes);
#ifndef FORGET_CLOCK
  pthread_condattr_setclock(&attributes, CLOCK);
#endif
  pthread_cond_t changed;
  pthread_cond_init(&changed, &attributes);
  deadline.tv_sec += 100;
  pthread_mutex_lock(&mutex);
  while (pthread_cond_timedwait(&changed, &mutex, &deadline) != ETIMEDOUT) {
  }
  assert(now() >= deadline.tv_sec * SECOND);
}
