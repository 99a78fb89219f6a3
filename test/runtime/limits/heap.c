// RUN: %stops -- -DSMALL | FileCheck %s --check-prefix=SMALL
// RUN: %stops -- -DEMPTY | FileCheck %s --check-prefix=EMPTY
// RUN: %stops -- -DZEROED | FileCheck %s --check-prefix=ZEROED
// RUN: %stops -- -DFREED | FileCheck %s --check-prefix=FREED
// RUN: %stops -- -DGROWING | FileCheck %s --check-prefix=GROWING
// RUN: %stops -- -DHUGE | FileCheck %s --check-prefix=HUGE
// RUN: %passes -- -DWRAPPING | FileCheck %s --check-prefix=WRAPPING
// RUN: %passes --max-heap=100 -- -DRAISED | FileCheck %s --check-prefix=RAISED
// RUN: %stops -- -DFILL | FileCheck %s --check-prefix=FILL
// RUN: %fails -- -DOVERFILL | FileCheck %s --check-prefix=OVERFILL
// RUN: %fails -- -DFILL_ALL | FileCheck %s --check-prefix=FILL_ALL
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static void *last;
static size_t huge = SIZE_MAX / 2;

static void *work(void *arg) {
#if defined(SMALL)
  // SMALL: heap.c:[[@LINE+1]]:{{.*}}262144 blocks; raise --max-heap
  for (;;) last = malloc(1);
#elif defined(EMPTY)
  // EMPTY: heap.c:[[@LINE+1]]:{{.*}}262144 blocks; raise --max-heap
  for (;;) last = malloc(0);
#elif defined(ZEROED)
  // ZEROED: heap.c:[[@LINE+1]]:{{.*}}raise --max-heap
  for (;;) last = calloc(1000, 1000);
#elif defined(FREED)
  // FREED: heap.c:[[@LINE+1]]:{{.*}}raise --max-heap
  for (;;) free(last = malloc(1000));
#elif defined(GROWING)
  // GROWING: heap.c:[[@LINE+1]]:{{.*}}raise --max-heap
  for (size_t size = 1;; size *= 2) last = realloc(last, size);
#elif defined(HUGE)
  // HUGE: heap.c:[[@LINE+1]]:{{.*}}64 MiB; raise --max-heap
  last = malloc(huge);
#elif defined(WRAPPING)
  // WRAPPING: verified
  if (calloc(huge, 4) != NULL) abort();
#elif defined(RAISED)
  // RAISED: verified
  last = malloc(80 << 20);
#elif defined(FILL)
  // FILL: heap.c:[[@LINE+1]]:{{.*}}raise --max-heap
  memset(malloc(60 << 20), 0, 60 << 20);
#elif defined(OVERFILL)
  // OVERFILL: heap.c:[[@LINE+1]]:{{.*}}outside the bounds
  memset(malloc(8), 0, huge);
#elif defined(FILL_ALL)
  // FILL_ALL: heap.c:[[@LINE+1]]:{{.*}}size of an access overflows
  memset(&last, 0, huge * 2 + 1);
#endif
  return arg;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, work, NULL);
  pthread_join(thread, NULL);
}
