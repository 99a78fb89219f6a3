// RUN: %verified | FileCheck %s --implicit-check-not='never unlocked'
// CHECK-DAG: No signal interrupts a wait
// CHECK-DAG: Each spin lock was given to pthread_spin_init
// RUN: %violation -DUNITS=2 | grep '"data-race"'
// RUN: %violation -DPARTIES=3 | grep '"hang"'
#include <assert.h>
#include <pthread.h>
#include <semaphore.h>

#ifndef UNITS
#define UNITS 1
#endif
#ifndef PARTIES
#define PARTIES 2
#endif

static sem_t semaphore;
static pthread_spinlock_t spin;
static pthread_barrier_t barrier;
static int count, serial;

static void *work(void *arg) {
  sem_wait(&semaphore);
  count++;
  sem_post(&semaphore);
  const int last = pthread_barrier_wait(&barrier) == PTHREAD_BARRIER_SERIAL_THREAD;
  assert(count == 2);
  pthread_spin_lock(&spin);
  serial += last;
  pthread_spin_unlock(&spin);
  if (last) pthread_barrier_destroy(&barrier);
  return arg;
}

int main(void) {
  pthread_t thread;
  sem_init(&semaphore, 0, UNITS);
  pthread_spin_init(&spin, 0);
  pthread_barrier_init(&barrier, NULL, PARTIES);
  pthread_create(&thread, NULL, work, NULL);
  work(NULL);
  pthread_join(thread, NULL);
  assert(serial == 1);
}
