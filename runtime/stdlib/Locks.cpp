// Mutexes, spin locks and one-time initialisation.
#include "runtime/stdlib/Deadline.h"

#include <pthread.h>

using namespace unfence::support;

namespace {

/// The kind of a mutex or of its attributes, or the word of a spin lock.
constexpr int Destroyed = -1;

bool isKind(int Kind) { return Kind >= PTHREAD_MUTEX_NORMAL && Kind <= PTHREAD_MUTEX_ADAPTIVE_NP; }

void requireUsable(const pthread_mutex_t *Mutex) {
  if (!isKind(Mutex->__data.__kind)) fail("use of a mutex that was destroyed or never initialised");
}

/// Whether the mutex reacts to being taken again by its owner.
bool knowsOwner(const pthread_mutex_t *Mutex) {
  requireUsable(Mutex);
  const int Kind = Mutex->__data.__kind;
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

int *wordOf(pthread_spinlock_t *Lock) {
  // The word has no room to tell. Zero means locked to glibc on x86.
  __unfence_note("Each spin lock was given to pthread_spin_init, and is not merely zero.");
  return const_cast<int *>(Lock);
}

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
  if (!isKind(Kind)) return EINVAL;
  Attributes->__align = Kind;
  return 0;
}
int pthread_mutexattr_gettype(const pthread_mutexattr_t *Attributes, int *Kind) noexcept {
  *Kind = static_cast<int>(Attributes->__align);
  if (!isKind(*Kind)) fail("use of mutex attributes that were destroyed or never initialised");
  return 0;
}
int pthread_mutexattr_setpshared(pthread_mutexattr_t *, int Sharing) noexcept {
  return Sharing == PTHREAD_PROCESS_PRIVATE || Sharing == PTHREAD_PROCESS_SHARED ? 0 : EINVAL;
}
int pthread_mutexattr_destroy(pthread_mutexattr_t *Attributes) noexcept {
  Attributes->__align = Destroyed;
  return 0;
}

int pthread_mutex_init(pthread_mutex_t *Mutex, const pthread_mutexattr_t *Attributes) noexcept {
  if (__unfence_holds(&Mutex->__data.__lock)) fail("initialisation of a locked mutex");
  __builtin_memset(Mutex, 0, sizeof *Mutex);
  if (Attributes) pthread_mutexattr_gettype(Attributes, &Mutex->__data.__kind);
  return 0;
}

/// The write races with any use of the mutex that does not happen before it.
int pthread_mutex_destroy(pthread_mutex_t *Mutex) noexcept {
  requireUsable(Mutex);
  Mutex->__data.__kind = Destroyed;
  if (Mutex->__data.__lock != 0) fail("destruction of a locked mutex");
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

int pthread_mutex_clocklock(pthread_mutex_t *Mutex, clockid_t Clock,
                            const timespec *Time) noexcept {
  if (isReentry(Mutex)) return reenter(Mutex, EDEADLK);
  return attemptUntil(Deadline::at(*Time, Clock), [=](bool Wait) {
    return (Wait ? pthread_mutex_lock(Mutex) : pthread_mutex_trylock(Mutex)) == 0;
  });
}
int pthread_mutex_timedlock(pthread_mutex_t *Mutex, const timespec *Time) noexcept {
  return pthread_mutex_clocklock(Mutex, CLOCK_REALTIME, Time);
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
int pthread_spin_destroy(pthread_spinlock_t *Lock) noexcept {
  int &Word = *const_cast<int *>(Lock);
  if (Word != 0) fail("destruction of a spin lock that is locked, or was destroyed before");
  Word = Destroyed;
  return 0;
}
int pthread_spin_lock(pthread_spinlock_t *Lock) noexcept {
  __unfence_lock(wordOf(Lock));
  return 0;
}
int pthread_spin_trylock(pthread_spinlock_t *Lock) noexcept {
  return __unfence_try_lock(wordOf(Lock)) ? 0 : EBUSY;
}
int pthread_spin_unlock(pthread_spinlock_t *Lock) noexcept {
  __unfence_unlock(const_cast<int *>(Lock));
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
