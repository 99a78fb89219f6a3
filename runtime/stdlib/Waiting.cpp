// Condition variables, semaphores and barriers.
#include "runtime/stdlib/WaitQueue.h"

#include <errno.h>
#include <pthread.h>
#include <semaphore.h>

using namespace unfence::support;

namespace {

struct ConditionVariable : WaitQueue {
  /// Each wait reads this, and destruction writes it before it acquires from those who leave. So
  /// the program itself must order the two, and `destroy` adds only the unlocking of the mutex.
  bool Exists;
};
static_assert(sizeof(ConditionVariable) <= sizeof(pthread_cond_t));

ConditionVariable &modelOf(pthread_cond_t *Condition) {
  return *reinterpret_cast<ConditionVariable *>(Condition);
}
unsigned *countOf(sem_t *Semaphore) { return reinterpret_cast<unsigned *>(Semaphore); }

int waitOn(pthread_cond_t *Condition, pthread_mutex_t *Mutex, const timespec *Deadline) {
  touch(&modelOf(Condition).Exists, sizeof(bool));
  const WaitOutcome Outcome = chooseOutcome(Deadline);
  const uint64_t Place = Outcome == WaitOutcome::Sleeps ? modelOf(Condition).enter() : 0;
  if (pthread_mutex_unlock(Mutex) != 0) fail("wait with a mutex that is not held");
  if (Place) modelOf(Condition).sleep(Place, canTimeOut(Deadline));
  if (Outcome == WaitOutcome::TimesOut) timeOut(*Deadline);
  pthread_mutex_lock(Mutex);
  return Outcome == WaitOutcome::TimesOut ? ETIMEDOUT : 0;
}

bool takeUnit(sem_t *Semaphore, bool Wait) {
  for (;;) {
    unsigned Seen = __atomic_load_n(countOf(Semaphore), __ATOMIC_RELAXED);
    if (Seen == 0 && !Wait) return false;
    if (Seen != 0 && __atomic_compare_exchange_n(countOf(Semaphore), &Seen, Seen - 1, false,
                                                 __ATOMIC_ACQUIRE, __ATOMIC_RELAXED))
      return true;
  }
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
Barrier *&modelOf(pthread_barrier_t *Handle) { return *reinterpret_cast<Barrier **>(Handle); }

} // namespace

WaitOutcome unfence::support::chooseOutcome(const timespec *Deadline) {
  if (canTimeOut(Deadline) && __unfence_choose(2) == 0) return WaitOutcome::TimesOut;
  return __unfence_wakes_spuriously() ? WaitOutcome::WakesSpuriously : WaitOutcome::Sleeps;
}

extern "C" {

int pthread_condattr_init(pthread_condattr_t *) noexcept { return 0; }
int pthread_condattr_destroy(pthread_condattr_t *) noexcept { return 0; }
int pthread_condattr_setclock(pthread_condattr_t *, clockid_t) noexcept { return 0; }

int pthread_cond_init(pthread_cond_t *Condition, const pthread_condattr_t *) noexcept {
  modelOf(Condition) = {};
  return 0;
}
int pthread_cond_destroy(pthread_cond_t *Condition) noexcept {
  modelOf(Condition).Exists = false;
  modelOf(Condition).destroy();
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
  return waitOn(Condition, Mutex, nullptr);
}
int pthread_cond_timedwait(pthread_cond_t *Condition, pthread_mutex_t *Mutex,
                           const timespec *Deadline) {
  return waitOn(Condition, Mutex, Deadline);
}
int pthread_cond_clockwait(pthread_cond_t *Condition, pthread_mutex_t *Mutex, clockid_t,
                           const timespec *Deadline) {
  return waitOn(Condition, Mutex, Deadline);
}

int sem_init(sem_t *Semaphore, int, unsigned Count) noexcept {
  *countOf(Semaphore) = Count;
  return 0;
}
int sem_destroy(sem_t *Semaphore) noexcept { return sem_init(Semaphore, 0, 0); }
int sem_post(sem_t *Semaphore) noexcept {
  __atomic_fetch_add(countOf(Semaphore), 1, __ATOMIC_RELEASE);
  return 0;
}
int sem_wait(sem_t *Semaphore) { return takeUnit(Semaphore, true) ? 0 : -1; }
int sem_trywait(sem_t *Semaphore) noexcept {
  return takeUnit(Semaphore, false) ? 0 : failWith(EAGAIN);
}
int sem_timedwait(sem_t *Semaphore, const timespec *Deadline) {
  if (takeUnit(Semaphore, !canTimeOut(Deadline))) return 0;
  timeOut(*Deadline);
  return failWith(ETIMEDOUT);
}
int sem_clockwait(sem_t *Semaphore, clockid_t, const timespec *Deadline) {
  return sem_timedwait(Semaphore, Deadline);
}
int sem_getvalue(sem_t *Semaphore, int *Count) noexcept {
  *Count = static_cast<int>(__atomic_load_n(countOf(Semaphore), __ATOMIC_RELAXED));
  return 0;
}

int pthread_barrier_init(pthread_barrier_t *Handle, const pthread_barrierattr_t *,
                         unsigned Parties) noexcept {
  if (Parties == 0) return EINVAL;
  modelOf(Handle) = create(Barrier{Parties, 0, 0});
  return 0;
}
int pthread_barrier_destroy(pthread_barrier_t *Handle) noexcept {
  modelOf(Handle) = nullptr;
  return 0;
}
int pthread_barrier_wait(pthread_barrier_t *Handle) noexcept {
  Barrier &State = *modelOf(Handle);
  const unsigned Arrival = __atomic_add_fetch(&State.Arrivals, 1, __ATOMIC_ACQ_REL);
  if (Arrival % State.Parties == 0) {
    __atomic_fetch_max(&State.Admitted, Arrival, __ATOMIC_RELEASE);
    return PTHREAD_BARRIER_SERIAL_THREAD;
  }
  while (__atomic_load_n(&State.Admitted, __ATOMIC_ACQUIRE) < Arrival) continue;
  return 0;
}

} // extern "C"
