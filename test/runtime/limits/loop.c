// RUN: %fails -- -DEMPTY | FileCheck %s --check-prefix=EMPTY
// RUN: %fails -- -DSPIN | FileCheck %s --check-prefix=SPIN
// RUN: %stops -- -DPLAIN | FileCheck %s --check-prefix=PLAIN
// RUN: %stops -- -DLOCAL | FileCheck %s --check-prefix=LOCAL
// RUN: %stops -- -DATOMIC | FileCheck %s --check-prefix=ATOMIC
// RUN: %stops -- -DFILL | FileCheck %s --check-prefix=FILL
// RUN: %stops -- -DATOMIC_FILL | FileCheck %s --check-prefix=ATOMIC_FILL
// RUN: %stops --max-steps=100 -- -DFEW_STEPS | FileCheck %s --check-prefix=FEW_STEPS
// RUN: %stops --max-events=100 -- -DFEW_EVENTS | FileCheck %s --check-prefix=FEW_EVENTS
#include <pthread.h>
#include <stdatomic.h>
#include <string.h>

static atomic_int shared;
static unsigned long plain;
static char block[1 << 20];

static void *work(void *arg) {
#if defined(EMPTY)
  // EMPTY: loop.c:[[@LINE+1]]:{{.*}}no thread can go on
  for (;;) {}
#elif defined(SPIN)
  // SPIN: loop.c:[[@LINE+1]]:{{.*}}no thread can go on
  while (!shared) {}
#elif defined(PLAIN)
  // PLAIN: loop.c:[[@LINE+1]]:{{.*}}perhaps in an endless loop; raise --max-heap
  for (;;) plain++;
#elif defined(LOCAL)
  // LOCAL: loop.c:[[@LINE+1]]:{{.*}}raise --max-steps
  for (unsigned long i = 1; i != 0; i++) plain = i;
#elif defined(ATOMIC)
  // ATOMIC: loop.c:[[@LINE+1]]:{{.*}}raise --max-events
  for (;;) shared++;
#elif defined(FILL)
  // FILL: loop.c:[[@LINE+1]]:{{.*}}raise --max-steps
  for (unsigned long i = 1; i != 0; i++) memset(block, i, sizeof block);
#elif defined(ATOMIC_FILL)
  // ATOMIC_FILL: loop.c:[[@LINE+1]]:{{.*}}raise --max-heap
  for (;;) memset(block, shared++, sizeof block);
#elif defined(FEW_STEPS)
  // FEW_STEPS: loop.c:[[@LINE+1]]:{{.*}}more than 100 loop iterations
  while (plain < 1000) plain++;
#elif defined(FEW_EVENTS)
  // FEW_EVENTS: loop.c:[[@LINE+1]]:{{.*}}more than 100 atomic operations
  while (shared++ < 1000) {}
#endif
  return arg;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, work, NULL);
  pthread_join(thread, NULL);
}
