// <threads.h>, on POSIX threads. glibc gives the types of both the same sizes.
#include "runtime/stdlib/Support.h"

#include <errno.h>
#include <pthread.h>
#include <threads.h>

using namespace unfence::support;

namespace {

struct Start {
  thrd_start_t Run;
  void *Argument;
};

void *asResult(intptr_t Status) { return reinterpret_cast<void *>(Status); }

void *runStart(void *Argument) {
  const auto *What = static_cast<Start *>(Argument);
  return asResult(What->Run(What->Argument));
}

int statusOf(int Error) {
  switch (Error) {
  case 0:
    return thrd_success;
  case EBUSY:
    return thrd_busy;
  case ETIMEDOUT:
    return thrd_timedout;
  default:
    return thrd_error;
  }
}

pthread_mutex_t *posix(mtx_t *Mutex) { return reinterpret_cast<pthread_mutex_t *>(Mutex); }
/// In a field that the model of a mutex does not use.
auto &allowsTimeOut(mtx_t *Mutex) { return posix(Mutex)->__data.__nusers; }
pthread_cond_t *posix(cnd_t *Condition) { return reinterpret_cast<pthread_cond_t *>(Condition); }

} // namespace

extern "C" {

int thrd_create(thrd_t *Handle, thrd_start_t Run, void *Argument) {
  return statusOf(pthread_create(Handle, nullptr, runStart, create(Start{Run, Argument})));
}

int thrd_join(thrd_t Handle, int *Status) {
  void *Result = nullptr;
  pthread_join(Handle, &Result);
  if (Status) *Status = static_cast<int>(reinterpret_cast<intptr_t>(Result));
  return thrd_success;
}

void thrd_exit(int Status) { pthread_exit(asResult(Status)); }
int thrd_detach(thrd_t Handle) { return statusOf(pthread_detach(Handle)); }
thrd_t thrd_current() { return pthread_self(); }
int thrd_equal(thrd_t Left, thrd_t Right) { return Left == Right; }
void thrd_yield() {}

int mtx_init(mtx_t *Mutex, int Kind) {
  pthread_mutexattr_t Attributes;
  pthread_mutexattr_settype(&Attributes,
                            Kind & mtx_recursive ? PTHREAD_MUTEX_RECURSIVE : PTHREAD_MUTEX_NORMAL);
  pthread_mutex_init(posix(Mutex), &Attributes);
  allowsTimeOut(Mutex) = (Kind & mtx_timed) != 0;
  return thrd_success;
}
void mtx_destroy(mtx_t *Mutex) { pthread_mutex_destroy(posix(Mutex)); }
int mtx_lock(mtx_t *Mutex) { return statusOf(pthread_mutex_lock(posix(Mutex))); }
int mtx_trylock(mtx_t *Mutex) {
  return __unfence_is_spurious() ? thrd_busy : statusOf(pthread_mutex_trylock(posix(Mutex)));
}
int mtx_timedlock(mtx_t *Mutex, const timespec *Deadline) {
  if (!allowsTimeOut(Mutex)) fail("mtx_timedlock of a mutex that was not created with mtx_timed");
  return statusOf(pthread_mutex_timedlock(posix(Mutex), Deadline));
}
int mtx_unlock(mtx_t *Mutex) {
  if (pthread_mutex_unlock(posix(Mutex)) != 0)
    fail("a thread unlocks a mutex that it does not hold");
  return thrd_success;
}

int cnd_init(cnd_t *Condition) { return statusOf(pthread_cond_init(posix(Condition), nullptr)); }
void cnd_destroy(cnd_t *Condition) { pthread_cond_destroy(posix(Condition)); }
int cnd_signal(cnd_t *Condition) { return statusOf(pthread_cond_signal(posix(Condition))); }
int cnd_broadcast(cnd_t *Condition) { return statusOf(pthread_cond_broadcast(posix(Condition))); }
int cnd_wait(cnd_t *Condition, mtx_t *Mutex) {
  return statusOf(pthread_cond_wait(posix(Condition), posix(Mutex)));
}
int cnd_timedwait(cnd_t *Condition, mtx_t *Mutex, const timespec *Deadline) {
  return statusOf(pthread_cond_timedwait(posix(Condition), posix(Mutex), Deadline));
}

void call_once(once_flag *Flag, void (*Initialise)()) { pthread_once(&Flag->__data, Initialise); }

int tss_create(tss_t *Key, tss_dtor_t Destroy) {
  return statusOf(pthread_key_create(Key, Destroy));
}
void tss_delete(tss_t Key) { pthread_key_delete(Key); }
void *tss_get(tss_t Key) { return pthread_getspecific(Key); }
int tss_set(tss_t Key, void *Value) { return statusOf(pthread_setspecific(Key, Value)); }

} // extern "C"
