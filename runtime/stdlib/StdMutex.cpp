// The rules that C++ adds to POSIX mutexes: a try may fail without cause, and what POSIX refuses
// with an error is undefined. These replace inline members of libstdc++'s mutexes.
#include "runtime/stdlib/Deadline.h"

#include <pthread.h>

using namespace unfence::support;

static void requireMayLock(pthread_mutex_t *Mutex) {
  if (Mutex->__data.__kind != PTHREAD_MUTEX_RECURSIVE && __unfence_holds(&Mutex->__data.__lock))
    fail("a thread tries to lock a mutex that it already holds");
}

static bool tryLock(pthread_mutex_t *Mutex) {
  requireMayLock(Mutex);
  return !__unfence_is_spurious() && pthread_mutex_trylock(Mutex) == 0;
}

static bool lockUntil(pthread_mutex_t *Mutex, clockid_t Clock, const timespec &Time) {
  requireMayLock(Mutex);
  const auto Attempt = [=](bool Wait) {
    return Wait ? pthread_mutex_lock(Mutex) == 0 : tryLock(Mutex);
  };
  return attemptUntil(Deadline::at(Time, Clock), Attempt) == 0;
}

static void unlock(pthread_mutex_t *Mutex) {
  if (pthread_mutex_unlock(Mutex) != 0) fail("a thread unlocks a mutex that it does not hold");
}

// `Class` is a mangled name.
#define MEMBER(Result, Name, Class, Signature, ...)                                                \
  Result Name(pthread_mutex_t *Mutex __VA_OPT__(, ) __VA_ARGS__) __asm__("_ZNSt" Class Signature); \
  Result Name(pthread_mutex_t *Mutex __VA_OPT__(, ) __VA_ARGS__)

#define TRY_LOCK(Name, Class)                                                                      \
  MEMBER(bool, try##Name, Class, "8try_lockEv") { return tryLock(Mutex); }

#define UNLOCK(Name, Class)                                                                        \
  MEMBER(void, unlock##Name, Class, "6unlockEv") { unlock(Mutex); }

#define TIMED_LOCKS(Name, Class)                                                                   \
  MEMBER(bool, lock##Name, Class, "12_M_timedlockERK8timespec", const timespec &Time) {            \
    return lockUntil(Mutex, CLOCK_REALTIME, Time);                                                 \
  }                                                                                                \
  MEMBER(bool, lock##Name, Class, "12_M_clocklockEiRK8timespec", clockid_t Clock,                  \
         const timespec &Time) {                                                                   \
    return lockUntil(Mutex, Clock, Time);                                                          \
  }

TRY_LOCK(Plain, "5mutex")
TRY_LOCK(Recursive, "15recursive_mutex")
TRY_LOCK(Timed, "11timed_mutex")
TRY_LOCK(RecursiveTimed, "21recursive_timed_mutex")
UNLOCK(Recursive, "15recursive_mutex")
UNLOCK(RecursiveTimed, "21recursive_timed_mutex")
TIMED_LOCKS(Timed, "11timed_mutex")
TIMED_LOCKS(RecursiveTimed, "21recursive_timed_mutex")
