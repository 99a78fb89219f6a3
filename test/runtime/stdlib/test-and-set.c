// __sync_lock_test_and_set acquires, and does not release. The other __sync updates do both.
// RUN: %verified '-DPUBLISH=__sync_fetch_and_or' '-DOBSERVE=__sync_lock_test_and_set'
// RUN: %violation '-DPUBLISH=__sync_lock_test_and_set' '-DOBSERVE=__sync_fetch_and_or' \
// RUN:   | grep '"data-race"'
#include <pthread.h>

static long flag;
static int data;

static void *publish(void *arg) {
  data = 1;
  PUBLISH(&flag, 1);
  return arg;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, publish, NULL);
  if (OBSERVE(&flag, 0)) data = 2;
  pthread_join(thread, NULL);
}
