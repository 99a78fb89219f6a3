// A counter that only decides how long to wait does not keep a spin loop from being idle.
// RUN: %verified
// RUN: %violation -DNEVER | grep '"hang"'
// One that has any other use does.
// RUN: %violation '-DEACH=assert(spins < 5)' | grep 'assertion failed: spins < 5'
// RUN: not %unfence check %s -- '-DAFTER=assert(spins != 5)' | grep -E '^(violation|inconclusive)'
// RUN: %violation '-DEACH=if (spins == 5) for (;;)' | grep '"hang"'
#include <assert.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <unistd.h>

static atomic_int flag;

struct BackOff {
  unsigned delay;
};

static void backOff(struct BackOff *state) {
  if (state->delay > 1000) {
    usleep(state->delay);
  } else {
    for (unsigned i = 0; i < state->delay; i++) __asm__ volatile("nop" ::: "memory");
    for (volatile unsigned i = state->delay; i > 0; i--) continue;
  }
  state->delay *= 2;
}

static void *set(void *arg) {
#ifndef NEVER
  flag = 1;
#endif
  return arg;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, set, NULL);
  struct BackOff state = {1};
  for (volatile long i = 0; i < 1L << 40; i++) continue;
  unsigned spins = 0;
  while (!flag) {
    if (++spins % 4 == 0) sched_yield();
    backOff(&state);
#ifdef EACH
    EACH;
#endif
  }
#ifdef AFTER
  AFTER;
#endif
}
