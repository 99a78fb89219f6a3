// RUN: %verified '-DEND=return pthread_join(thread, NULL)'
// RUN: %verified '-DEND=exit(pthread_join(thread, NULL))'
// RUN: %verified '-DEND=pthread_exit(0)'
// RUN: %violation '-DEND=return 3' | grep 'status other than 0'
// RUN: %violation '-DEND=abort()' | grep 'abort was called'
// RUN: %violation '-DEND=pthread_exit(0)' -DEXPECTED=0 | grep 'assertion failed: steps == '
// Only pthread_exit lets a thread finish before the handlers run.
// RUN: %violation '-DEND=return 0'
// RUN: %violation '-DEND=exit(0)'
#include <assert.h>
#include <pthread.h>
#include <stdlib.h>

#ifndef EXPECTED
#define EXPECTED 3
#endif

static int steps;

static void *unjoined(void *arg) {
  assert(steps++ == 1);
  return arg;
}

__attribute__((constructor)) static void first(void) { assert(steps++ == 0); }
static void handler(void) { assert(steps++ == 2); }
__attribute__((destructor)) static void last(void) { assert(steps == EXPECTED); }

int main(void) {
  pthread_t thread;
  atexit(handler);
  pthread_create(&thread, NULL, unjoined, NULL);
  END;
}
