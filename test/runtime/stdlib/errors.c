// A call that POSIX says fails does so, with that error.
// RUN: %verified
// A lock that is free may, but need not, be taken with an invalid deadline.
// RUN: %violation -DFREE=0 | grep 'assertion failed'
// RUN: %violation -DFREE=EINVAL | grep 'assertion failed'
// RUN: %unsupported -DSLEEP | grep 'fails with EINVAL'
#define _GNU_SOURCE
#include <assert.h>
#include <errno.h>
#include <linux/futex.h>
#include <pthread.h>
#include <semaphore.h>
#include <sys/syscall.h>
#include <unistd.h>

static const struct timespec invalid = {1, 1000000000}, past = {1, 0};
static pthread_mutex_t checked = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
static pthread_mutex_t plain = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static int words[2];

int main(void) {
#if defined(FREE)
  assert(pthread_mutex_timedlock(&plain, &invalid) == FREE);
#elif defined(SLEEP)
  nanosleep(&invalid, NULL);
#else
  assert(pthread_cond_wait(&changed, &checked) == EPERM);
  pthread_mutex_lock(&plain);
  assert(pthread_cond_timedwait(&changed, &plain, &invalid) == EINVAL);
  assert(pthread_cond_clockwait(&changed, &plain, CLOCK_PROCESS_CPUTIME_ID, &past) == EINVAL);
  assert(pthread_mutex_timedlock(&plain, &invalid) == EINVAL);

  sem_t empty;
  assert(sem_init(&empty, 0, -1U) == -1 && errno == EINVAL && sem_init(&empty, 0, 0) == 0);
  assert(sem_timedwait(&empty, &past) == -1 && errno == ETIMEDOUT);
  assert(sem_timedwait(&empty, &invalid) == -1 && errno == EINVAL);

  errno = 0;
  assert(syscall(SYS_futex, words, FUTEX_WAIT, 0, &invalid) == -1 && errno == EINVAL);
  errno = 0;
  assert(syscall(SYS_futex, (char *)words + 1, FUTEX_WAKE, 1) == -1 && errno == EINVAL);

  struct timespec now;
  pthread_condattr_t condition;
  pthread_mutexattr_t mutex;
  pthread_attr_t thread;
  pthread_condattr_init(&condition);
  pthread_mutexattr_init(&mutex);
  pthread_attr_init(&thread);
  assert(clock_gettime(99, &now) == -1);
  assert(pthread_condattr_setclock(&condition, CLOCK_THREAD_CPUTIME_ID) == EINVAL);
  assert(pthread_mutexattr_settype(&mutex, 99) == EINVAL);
  assert(pthread_attr_setstacksize(&thread, 1) == EINVAL);
  assert(pthread_setname_np(pthread_self(), "more than fifteen") == ERANGE);
#endif
}
