// What POSIX and C leave undefined is a violation that names the misuse.
// RUN: %violation -DMISUSE=signal_destroyed | grep 'condition variable that was destroyed'
// RUN: %violation -DMISUSE=post_destroyed | grep 'semaphore that was destroyed'
// RUN: %violation -DMISUSE=post_zeroed | grep 'semaphore that .* never initialised'
// RUN: %violation -DMISUSE=read_destroyed | grep 'reader-writer lock that was destroyed'
// RUN: %violation -DMISUSE=spin_destroyed | grep 'lock that was destroyed'
// RUN: %violation -DMISUSE=arrive_destroyed | grep 'barrier that was destroyed'
// RUN: %violation -DMISUSE=destroy_read_locked | grep 'destruction of a locked reader-writer'
// RUN: %violation -DMISUSE=destroy_locked_by_other | grep 'destruction of a locked mutex'
// RUN: %violation -DMISUSE=unlock_for_reader | grep 'lock that it does not hold'
// RUN: %violation -DMISUSE=upgrade | grep 'that it already holds'
// RUN: %violation -DMISUSE=two_mutexes | grep 'different mutexes\|"data-race"'
// RUN: %violation -DMISUSE=join_twice | grep 'thread that has been joined'
// RUN: %violation -DMISUSE=join_born_detached | grep 'thread that is detached'
// RUN: %violation -DMISUSE=get_deleted | grep 'key that was deleted'
// RUN: %violation -DMISUSE=time_plain | grep 'not created with mtx_timed'
// RUN: %violation -DMISUSE=unlock_recursive | grep 'mutex that it does not hold'
#include <pthread.h>
#include <semaphore.h>
#include <threads.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER, other = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
static pthread_t thread;
static mtx_t c11;

static void *nothing(void *arg) { return arg; }
static void *lock(void *which) { return (void *)(long)pthread_mutex_lock(which); }
static void *unlock(void *which) { return (void *)(long)pthread_rwlock_unlock(which); }
static void *wait_with(void *which) {
  pthread_mutex_lock(which);
  pthread_cond_wait(&changed, which);
  pthread_mutex_unlock(which);
  return NULL;
}

static void in_thread(void *(*run)(void *), void *arg) {
  pthread_create(&thread, NULL, run, arg);
  pthread_join(thread, NULL);
}

void signal_destroyed(void) {
  pthread_cond_destroy(&changed);
  pthread_cond_signal(&changed);
}
void post_destroyed(void) {
  sem_t semaphore;
  sem_init(&semaphore, 0, 0);
  sem_destroy(&semaphore);
  sem_post(&semaphore);
}
void post_zeroed(void) {
  static sem_t semaphore;
  sem_post(&semaphore);
}
void read_destroyed(void) {
  pthread_rwlock_destroy(&rwlock);
  pthread_rwlock_rdlock(&rwlock);
}
void spin_destroyed(void) {
  pthread_spinlock_t spin;
  pthread_spin_init(&spin, 0);
  pthread_spin_destroy(&spin);
  pthread_spin_trylock(&spin);
}
void arrive_destroyed(void) {
  pthread_barrier_t barrier;
  pthread_barrier_init(&barrier, NULL, 1);
  pthread_barrier_destroy(&barrier);
  pthread_barrier_wait(&barrier);
}
void destroy_read_locked(void) {
  pthread_rwlock_rdlock(&rwlock);
  pthread_rwlock_destroy(&rwlock);
}
void destroy_locked_by_other(void) {
  in_thread(lock, &mutex);
  pthread_mutex_destroy(&mutex);
}
void unlock_for_reader(void) {
  pthread_rwlock_rdlock(&rwlock);
  in_thread(unlock, &rwlock);
}
void upgrade(void) {
  pthread_rwlock_rdlock(&rwlock);
  pthread_rwlock_wrlock(&rwlock);
}
void two_mutexes(void) {
  pthread_create(&thread, NULL, wait_with, &other);
  wait_with(&mutex);
}
void join_twice(void) {
  in_thread(nothing, NULL);
  pthread_join(thread, NULL);
}
void join_born_detached(void) {
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
  pthread_create(&thread, &attributes, nothing, NULL);
  pthread_join(thread, NULL);
}
void get_deleted(void) {
  pthread_key_t key;
  pthread_key_create(&key, NULL);
  pthread_key_delete(key);
  pthread_getspecific(key);
}
void time_plain(void) {
  mtx_init(&c11, mtx_plain);
  mtx_timedlock(&c11, &(struct timespec){1, 0});
}
void unlock_recursive(void) {
  mtx_init(&c11, mtx_recursive);
  mtx_unlock(&c11);
}

int main(void) { MISUSE(); }
