// Condition variables, semaphores and barriers.
#include "runtime/stdlib/WaitQueue.h"

#include <limits.h>
#include <pthread.h>
#include <semaphore.h>

using namespace unfence::support;

namespace {

/// Every use reads it, and destruction writes it, so the program itself must order the two.
enum class Life : uint8_t {
  Zeroed, ///< Enough for a condition variable, whose static initialiser leaves it so.
  Initialised,
  Destroyed,
};

struct ConditionVariable : WaitQueue {
  /// Destruction writes it before it acquires from those who leave, so that `destroy` adds only
  /// the unlocking of the mutex.
  Life State;
  clockid_t Clock;
  /// That of the latest wait.
  const pthread_mutex_t *Mutex;
};
static_assert(sizeof(ConditionVariable) <= sizeof(pthread_cond_t) && CLOCK_REALTIME == 0);

ConditionVariable &modelOf(pthread_cond_t *Condition) {
  auto &Model = *reinterpret_cast<ConditionVariable *>(Condition);
  if (Model.State != Life::Zeroed)
    fail("use of a condition variable that was destroyed or never initialised");
  return Model;
}

int waitOn(pthread_cond_t *Condition, pthread_mutex_t *Mutex, const Deadline &Limit) {
  ConditionVariable &Model = modelOf(Condition);
  if (!Limit.isValid()) return EINVAL;
  if (!__unfence_holds(&Mutex->__data.__lock)) {
    if (Mutex->__data.__kind == PTHREAD_MUTEX_ERRORCHECK) return EPERM;
    fail("wait with a mutex that is not held");
  }
  if (Model.Mutex != Mutex) {
    if (Model.Mutex && Model.hasSleepers())
      fail("two threads wait on one condition variable with different mutexes");
    Model.Mutex = Mutex;
  }

  const WaitOutcome Outcome = chooseOutcome(Limit);
  const uint64_t Place = Outcome == WaitOutcome::Sleeps ? Model.enter() : 0;
  pthread_mutex_unlock(Mutex);
  if (Place) Model.sleep(Place, Limit.canCome());
  // A wait may take a notification, so that no other thread gets it, and still time out.
  const bool TimesOut =
      Outcome == WaitOutcome::TimesOut || (Place && Limit.canCome() && __unfence_choose(2) == 1);
  if (TimesOut) Limit.timeOut();
  pthread_mutex_lock(Mutex);
  return TimesOut ? ETIMEDOUT : 0;
}

struct Semaphore {
  unsigned Count;
  Life State;
};
static_assert(sizeof(Semaphore) <= sizeof(sem_t));

Semaphore &modelOf(sem_t *Handle) {
  auto &Model = *reinterpret_cast<Semaphore *>(Handle);
  if (Model.State != Life::Initialised)
    fail("use of a semaphore that was destroyed or never initialised");
  return Model;
}

int takeUntil(sem_t *Handle, const Deadline &Limit) {
  __unfence_note("No signal interrupts a wait (EINTR).");
  unsigned *Count = &modelOf(Handle).Count;
  const int Error = attemptUntil(Limit, [=](bool Wait) { return takeUnit(Count, Wait); });
  return Error ? failWith(Error) : 0;
}

struct Barrier {
  unsigned Parties;
  unsigned Arrivals; ///< Over all rounds.
  /// The arrivals up to the end of the last full round.
  unsigned Admitted;
};
static_assert(sizeof(Barrier) <= sizeof(pthread_barrier_t));

/// The state is on the heap and never freed, since one thread may destroy the barrier while the
/// others are still on their way out.
Barrier *&stateOf(pthread_barrier_t *Handle) { return *reinterpret_cast<Barrier **>(Handle); }

Barrier &modelOf(pthread_barrier_t *Handle) {
  if (!stateOf(Handle)) fail("use of a barrier that was destroyed or never initialised");
  return *stateOf(Handle);
}

} // namespace

extern "C" {

int pthread_condattr_init(pthread_condattr_t *Attributes) noexcept {
  Attributes->__align = CLOCK_REALTIME;
  return 0;
}
int pthread_condattr_destroy(pthread_condattr_t *) noexcept { return 0; }
int pthread_condattr_setclock(pthread_condattr_t *Attributes, clockid_t Clock) noexcept {
  if (Clock != CLOCK_REALTIME && Clock != CLOCK_MONOTONIC) return EINVAL;
  Attributes->__align = Clock;
  return 0;
}
int pthread_condattr_getclock(const pthread_condattr_t *Attributes, clockid_t *Clock) noexcept {
  *Clock = Attributes->__align;
  return 0;
}

int pthread_cond_init(pthread_cond_t *Condition, const pthread_condattr_t *Attributes) noexcept {
  auto &Model = *reinterpret_cast<ConditionVariable *>(Condition);
  Model = {};
  if (Attributes) pthread_condattr_getclock(Attributes, &Model.Clock);
  return 0;
}
int pthread_cond_destroy(pthread_cond_t *Condition) noexcept {
  ConditionVariable &Model = modelOf(Condition);
  Model.State = Life::Destroyed;
  Model.destroy();
  return 0;
}
int pthread_cond_signal(pthread_cond_t *Condition) noexcept {
  modelOf(Condition).wake(1);
  return 0;
}
int pthread_cond_broadcast(pthread_cond_t *Condition) noexcept {
  modelOf(Condition).wake(WaitQueue::NumPlaces);
  return 0;
}
int pthread_cond_wait(pthread_cond_t *Condition, pthread_mutex_t *Mutex) {
  return waitOn(Condition, Mutex, {});
}
int pthread_cond_timedwait(pthread_cond_t *Condition, pthread_mutex_t *Mutex,
                           const timespec *Time) {
  return pthread_cond_clockwait(Condition, Mutex, modelOf(Condition).Clock, Time);
}
int pthread_cond_clockwait(pthread_cond_t *Condition, pthread_mutex_t *Mutex, clockid_t Clock,
                           const timespec *Time) {
  return waitOn(Condition, Mutex, Deadline::at(*Time, Clock));
}

int sem_init(sem_t *Handle, int, unsigned Count) noexcept {
  if (Count > SEM_VALUE_MAX) return failWith(EINVAL);
  *reinterpret_cast<Semaphore *>(Handle) = {Count, Life::Initialised};
  return 0;
}
int sem_destroy(sem_t *Handle) noexcept {
  modelOf(Handle) = {0, Life::Destroyed};
  return 0;
}
int sem_post(sem_t *Handle) noexcept {
  if (__atomic_fetch_add(&modelOf(Handle).Count, 1, __ATOMIC_RELEASE) >= SEM_VALUE_MAX)
    unsupported("a semaphore above SEM_VALUE_MAX");
  return 0;
}
int sem_wait(sem_t *Handle) { return takeUntil(Handle, {}); }
int sem_trywait(sem_t *Handle) noexcept {
  return takeUnit(&modelOf(Handle).Count, false) ? 0 : failWith(EAGAIN);
}
int sem_timedwait(sem_t *Handle, const timespec *Time) {
  return sem_clockwait(Handle, CLOCK_REALTIME, Time);
}
int sem_clockwait(sem_t *Handle, clockid_t Clock, const timespec *Time) {
  return takeUntil(Handle, Deadline::at(*Time, Clock));
}
int sem_getvalue(sem_t *Handle, int *Count) noexcept {
  *Count = static_cast<int>(__atomic_load_n(&modelOf(Handle).Count, __ATOMIC_RELAXED));
  return 0;
}

int pthread_barrier_init(pthread_barrier_t *Handle, const pthread_barrierattr_t *,
                         unsigned Parties) noexcept {
  if (Parties == 0) return EINVAL;
  stateOf(Handle) = create(Barrier{Parties, 0, 0});
  return 0;
}
int pthread_barrier_destroy(pthread_barrier_t *Handle) noexcept {
  const Barrier &State = modelOf(Handle);
  if (__atomic_load_n(&State.Arrivals, __ATOMIC_RELAXED) % State.Parties != 0)
    fail("destruction of a barrier that a thread waits at");
  stateOf(Handle) = nullptr;
  return 0;
}
int pthread_barrier_wait(pthread_barrier_t *Handle) noexcept {
  Barrier &State = modelOf(Handle);
  const unsigned Arrival = __atomic_add_fetch(&State.Arrivals, 1, __ATOMIC_ACQ_REL);
  if (Arrival % State.Parties == 0) {
    __atomic_fetch_max(&State.Admitted, Arrival, __ATOMIC_RELEASE);
    return PTHREAD_BARRIER_SERIAL_THREAD;
  }
  while (__atomic_load_n(&State.Admitted, __ATOMIC_ACQUIRE) < Arrival) continue;
  return 0;
}

} // extern "C"
