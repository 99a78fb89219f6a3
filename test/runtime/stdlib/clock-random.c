// RUN: %verified | FileCheck %s
// CHECK-DAG: Clocks are simulated
// CHECK-DAG: Random numbers follow one fixed sequence
// CHECK-DAG: The machine has 4 processors
// Reading the clock orders nothing.
// RUN: %violation -DRACE | grep '"data-race"'
#include <assert.h>
#include <pthread.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

static int data;

static long now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1000000000 + time.tv_nsec;
}

static void *work(void *stamp) {
  data = 1;
  *(long *)stamp = now();
  return NULL;
}

int main(void) {
  pthread_t thread;
  long stamp;
  const long start = now();
  pthread_create(&thread, NULL, work, &stamp);
#ifdef RACE
  if (now() - start > 4000) data = 2;
#endif
  pthread_join(thread, NULL);
  assert(start < stamp && stamp < now());
  while (now() < start + 60000000000) usleep(10);

  srand(1);
  const int first = rand();
  assert(first >= 0 && first != rand());
  srand(1);
  assert(rand() == first && sysconf(_SC_NPROCESSORS_ONLN) == 4);
}
