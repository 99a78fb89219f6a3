// Mutexes, spin locks, reader-writer locks and one-time initialisation.
#include "runtime/stdlib/Support.h"

#include <errno.h>
#include <pthread.h>

using namespace unfence::support;

namespace {

constexpr int DestroyedMutex = -1;

/// Whether the mutex reacts to being taken again by its owner.
bool knowsOwner(const pthread_mutex_t *Mutex) {
  const int Kind = Mutex->__data.__kind;
  if (Kind == DestroyedMutex) fail("use of a destroyed mutex");
  return Kind == PTHREAD_MUTEX_RECURSIVE || Kind == PTHREAD_MUTEX_ERRORCHECK;
}

bool isReentry(pthread_mutex_t *Mutex) {
  return knowsOwner(Mutex) && __unfence_holds(&Mutex->__data.__lock);
}

/// `__count` is the number of times beyond the first that the owner holds the mutex.
int reenter(pthread_mutex_t *Mutex, int Refusal) {
  if (Mutex->__data.__kind != PTHREAD_MUTEX_RECURSIVE) return Refusal;
  ++Mutex->__data.__count;
  return 0;
}

/// A timed attempt that waits and then succeeds is the same as a later attempt that succeeds at
/// once, and that one is explored too.
template <typename Lock>
int lockUntil(Lock *Target, const timespec *Deadline, int (*Take)(Lock *), int (*Try)(Lock *)) {
  if (!canTimeOut(Deadline)) return Take(Target);
  if (Try(Target) == 0) return 0;
  timeOut(*Deadline);
  return ETIMEDOUT;
}

/// Readers synchronise with writers but not with one another, so they may not acquire `State`,
/// which other readers release. They acquire `Published` instead.
struct SharedLock {
  uint64_t State;     ///< Finished writers in the high half; the holders in the low half.
  uint64_t Published; ///< `State` as the last writer left it.

  static constexpr uint64_t Writer = uint64_t{1} << 31;
  static constexpr uint64_t Holders = 2 * Writer - 1;

  bool take(uint64_t Share, uint64_t Excluding, bool Wait) {
    for (;;) {
      uint64_t Seen = __atomic_load_n(&State, __ATOMIC_RELAXED);
      if (Seen & Excluding) {
        if (Wait) continue;
        return false;
      }
      if (Share == Writer) {
        if (__atomic_compare_exchange_n(&State, &Seen, Seen + Share, false, __ATOMIC_ACQUIRE,
                                        __ATOMIC_RELAXED))
          return true;
      } else if (__atomic_compare_exchange_n(&State, &Seen, Seen + Share, false, __ATOMIC_RELAXED,
                                             __ATOMIC_RELAXED)) {
        __unfence_assume(__atomic_load_n(&Published, __ATOMIC_ACQUIRE) == (Seen & ~Holders));
        return true;
      }
    }
  }

  void release() {
    // Nobody else changes `State` while a writer holds the lock, or sets `Writer` while a reader
    // does, so even a stale value says which the caller is.
    const uint64_t Seen = __atomic_load_n(&State, __ATOMIC_RELAXED);
    if (!(Seen & Holders)) fail("unlock of a reader-writer lock that is not held");
    if (Seen & Writer) {
      __atomic_store_n(&Published, Seen + Writer, __ATOMIC_RELEASE);
      __atomic_store_n(&State, Seen + Writer, __ATOMIC_RELEASE);
    } else {
      __atomic_fetch_sub(&State, 1, __ATOMIC_RELEASE);
    }
  }
};
static_assert(sizeof(SharedLock) <= sizeof(pthread_rwlock_t));

SharedLock &modelOf(pthread_rwlock_t *Lock) { return *reinterpret_cast<SharedLock *>(Lock); }

enum OnceState : int { NotRun, Running, Done };

/// Returns true to the one caller that must initialise. The others acquire what it did, but
/// nothing from one another.
bool beginOnce(int *State) {
  for (;;) {
    int Seen = __atomic_load_n(State, __ATOMIC_ACQUIRE);
    if (Seen == Done) return false;
    if (Seen == NotRun && __atomic_compare_exchange_n(State, &Seen, Running, false,
                                                      __ATOMIC_ACQUIRE, __ATOMIC_RELAXED))
      return true;
  }
}

void endOnce(int *State, OnceState Outcome) { __atomic_store_n(State, Outcome, __ATOMIC_RELEASE); }

/// The guard of a function's static variable. Compiled code tests the first byte itself.
struct Guard {
  char Initialised;
  int State;
};

} // namespace

extern "C" {

int pthread_mutexattr_init(pthread_mutexattr_t *Attributes) noexcept {
  return pthread_mutexattr_settype(Attributes, PTHREAD_MUTEX_DEFAULT);
}
int pthread_mutexattr_settype(pthread_mutexattr_t *Attributes, int Kind) noexcept {
  Attributes->__align = Kind;
  return 0;
}
int pthread_mutexattr_gettype(const pthread_mutexattr_t *Attributes, int *Kind) noexcept {
  *Kind = static_cast<int>(Attributes->__align);
  return 0;
}
int pthread_mutexattr_setpshared(pthread_mutexattr_t *, int) noexcept { return 0; }
int pthread_mutexattr_destroy(pthread_mutexattr_t *) noexcept { return 0; }

int pthread_mutex_init(pthread_mutex_t *Mutex, const pthread_mutexattr_t *Attributes) noexcept {
  __builtin_memset(Mutex, 0, sizeof *Mutex);
  if (Attributes) pthread_mutexattr_gettype(Attributes, &Mutex->__data.__kind);
  return 0;
}

/// The write races with any use of the mutex that does not happen before it.
int pthread_mutex_destroy(pthread_mutex_t *Mutex) noexcept {
  if (__unfence_holds(&Mutex->__data.__lock)) fail("destruction of a locked mutex");
  Mutex->__data.__kind = DestroyedMutex;
  return 0;
}

int pthread_mutex_lock(pthread_mutex_t *Mutex) noexcept {
  if (isReentry(Mutex)) return reenter(Mutex, EDEADLK);
  __unfence_lock(&Mutex->__data.__lock);
  return 0;
}

int pthread_mutex_trylock(pthread_mutex_t *Mutex) noexcept {
  if (isReentry(Mutex)) return reenter(Mutex, EBUSY);
  return __unfence_try_lock(&Mutex->__data.__lock) ? 0 : EBUSY;
}

int pthread_mutex_timedlock(pthread_mutex_t *Mutex, const timespec *Deadline) noexcept {
  if (isReentry(Mutex)) return reenter(Mutex, EDEADLK);
  return lockUntil(Mutex, Deadline, pthread_mutex_lock, pthread_mutex_trylock);
}
int pthread_mutex_clocklock(pthread_mutex_t *Mutex, clockid_t, const timespec *Deadline) noexcept {
  return pthread_mutex_timedlock(Mutex, Deadline);
}

int pthread_mutex_unlock(pthread_mutex_t *Mutex) noexcept {
  if (knowsOwner(Mutex)) {
    if (!__unfence_holds(&Mutex->__data.__lock)) return EPERM;
    if (Mutex->__data.__count > 0) {
      --Mutex->__data.__count;
      return 0;
    }
  }
  __unfence_unlock(&Mutex->__data.__lock);
  return 0;
}

int pthread_spin_init(pthread_spinlock_t *Lock, int) noexcept {
  *const_cast<int *>(Lock) = 0;
  return 0;
}
int pthread_spin_destroy(pthread_spinlock_t *) noexcept { return 0; }
int pthread_spin_lock(pthread_spinlock_t *Lock) noexcept {
  __unfence_lock(const_cast<int *>(Lock));
  return 0;
}
int pthread_spin_trylock(pthread_spinlock_t *Lock) noexcept {
  return __unfence_try_lock(const_cast<int *>(Lock)) ? 0 : EBUSY;
}
int pthread_spin_unlock(pthread_spinlock_t *Lock) noexcept {
  __unfence_unlock(const_cast<int *>(Lock));
  return 0;
}

int pthread_rwlockattr_init(pthread_rwlockattr_t *) noexcept { return 0; }
int pthread_rwlockattr_destroy(pthread_rwlockattr_t *) noexcept { return 0; }
int pthread_rwlock_init(pthread_rwlock_t *Lock, const pthread_rwlockattr_t *) noexcept {
  modelOf(Lock) = {};
  return 0;
}
int pthread_rwlock_destroy(pthread_rwlock_t *Lock) noexcept {
  return pthread_rwlock_init(Lock, nullptr);
}
int pthread_rwlock_rdlock(pthread_rwlock_t *Lock) noexcept {
  return modelOf(Lock).take(1, SharedLock::Writer, true) ? 0 : EBUSY;
}
int pthread_rwlock_tryrdlock(pthread_rwlock_t *Lock) noexcept {
  return modelOf(Lock).take(1, SharedLock::Writer, false) ? 0 : EBUSY;
}
int pthread_rwlock_wrlock(pthread_rwlock_t *Lock) noexcept {
  return modelOf(Lock).take(SharedLock::Writer, SharedLock::Holders, true) ? 0 : EBUSY;
}
int pthread_rwlock_trywrlock(pthread_rwlock_t *Lock) noexcept {
  return modelOf(Lock).take(SharedLock::Writer, SharedLock::Holders, false) ? 0 : EBUSY;
}
int pthread_rwlock_timedrdlock(pthread_rwlock_t *Lock, const timespec *Deadline) noexcept {
  return lockUntil(Lock, Deadline, pthread_rwlock_rdlock, pthread_rwlock_tryrdlock);
}
int pthread_rwlock_timedwrlock(pthread_rwlock_t *Lock, const timespec *Deadline) noexcept {
  return lockUntil(Lock, Deadline, pthread_rwlock_wrlock, pthread_rwlock_trywrlock);
}
int pthread_rwlock_clockrdlock(pthread_rwlock_t *Lock, clockid_t, const timespec *Time) noexcept {
  return pthread_rwlock_timedrdlock(Lock, Time);
}
int pthread_rwlock_clockwrlock(pthread_rwlock_t *Lock, clockid_t, const timespec *Time) noexcept {
  return pthread_rwlock_timedwrlock(Lock, Time);
}
int pthread_rwlock_unlock(pthread_rwlock_t *Lock) noexcept {
  modelOf(Lock).release();
  return 0;
}

int pthread_once(pthread_once_t *State, void (*Initialise)()) {
  if (!beginOnce(State)) return 0;
  struct Attempt {
    int *State;
    OnceState Outcome;
    ~Attempt() { endOnce(State, Outcome); }
  } Current{State, NotRun};
  Initialise();
  Current.Outcome = Done;
  return 0;
}

int __cxa_guard_acquire(void *Word) { return beginOnce(&static_cast<Guard *>(Word)->State); }
void __cxa_guard_abort(void *Word) { endOnce(&static_cast<Guard *>(Word)->State, NotRun); }
void __cxa_guard_release(void *Word) {
  // `Initialised` stays clear. Setting it would only add executions that differ in which of the
  // two fields a thread acquired.
  endOnce(&static_cast<Guard *>(Word)->State, Done);
}

} // extern "C"
