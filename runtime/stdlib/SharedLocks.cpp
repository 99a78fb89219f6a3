// Reader-writer locks, and the stricter rules of `std::shared_mutex`.
#include "runtime/stdlib/Deadline.h"

#include <pthread.h>

using namespace unfence::support;

namespace {

/// Readers synchronise with writers but not with one another, so they may not acquire `State`,
/// which other readers release. They acquire `Published` instead.
///
/// POSIX lets a waiting writer keep new readers out, so here it does. The executions in which it
/// does not are those in which it comes later.
struct SharedLock {
  uint64_t State;     ///< Finished writers in the high half; the holders in the low half.
  uint64_t Published; ///< `State` as the last writer left it.
  /// Every use reads it, and destruction writes it.
  char Destroyed;
  /// Only if its attributes asked for that.
  bool PrefersReaders;

  /// Set while a writer holds the lock, or waits for the readers to leave.
  static constexpr uint64_t Writer = uint64_t{1} << 31;
  static constexpr uint64_t Readers = Writer - 1;
  static constexpr uint64_t Holders = Writer | Readers;

  // The tokens of `__unfence_hold`.
  void *asWriter() { return &State; }
  void *asReader() { return &Published; }
  bool isHeldByCaller() { return __unfence_holds(asWriter()) || __unfence_holds(asReader()); }

  bool read(bool Wait) {
    for (;;) {
      uint64_t Seen = __atomic_load_n(&State, __ATOMIC_RELAXED);
      if (Seen & Writer) {
        if (Wait) continue;
        return false;
      }
      if (!__atomic_compare_exchange_n(&State, &Seen, Seen + 1, false, __ATOMIC_RELAXED,
                                       __ATOMIC_RELAXED))
        continue;
      __unfence_assume(__atomic_load_n(&Published, __ATOMIC_ACQUIRE) == (Seen & ~Holders));
      __unfence_hold(asReader());
      return true;
    }
  }

  bool write(bool Wait) {
    const uint64_t Excluding = Wait && !PrefersReaders ? Writer : Holders;
    for (;;) {
      uint64_t Seen = __atomic_load_n(&State, __ATOMIC_RELAXED);
      if (Seen & Excluding) {
        if (Wait) continue;
        return false;
      }
      if (!__atomic_compare_exchange_n(&State, &Seen, Seen + Writer, false, __ATOMIC_ACQUIRE,
                                       __ATOMIC_RELAXED))
        continue;
      if (Seen & Readers)
        while (__atomic_load_n(&State, __ATOMIC_ACQUIRE) & Readers) continue;
      __unfence_hold(asWriter());
      return true;
    }
  }

  void endRead() {
    if (!__unfence_holds(asReader()))
      fail("a thread unlocks a reader-writer lock that it does not hold, or not in that mode");
    __atomic_fetch_sub(&State, 1, __ATOMIC_RELEASE);
    __unfence_let_go(asReader());
  }

  void endWrite() {
    if (!__unfence_holds(asWriter()))
      fail("a thread unlocks a reader-writer lock that it does not hold, or not in that mode");
    // Nobody else changes `State` while a writer holds the lock.
    const uint64_t Next = __atomic_load_n(&State, __ATOMIC_RELAXED) + Writer;
    __atomic_store_n(&Published, Next, __ATOMIC_RELEASE);
    __atomic_store_n(&State, Next, __ATOMIC_RELEASE);
    __unfence_let_go(asWriter());
  }
};
// The static initialisers set nothing before this field.
static_assert(sizeof(SharedLock) <= offsetof(pthread_rwlock_t, __data.__flags));

SharedLock &modelOf(pthread_rwlock_t *Lock) {
  auto &Model = *reinterpret_cast<SharedLock *>(Lock);
  if (Model.Destroyed) fail("use of a reader-writer lock that was destroyed or never initialised");
  return Model;
}

/// For a call that POSIX lets deadlock if it is so, and that C++ leaves undefined.
void requireNotHeld(bool IsHeld) {
  if (IsHeld) fail("a thread locks a reader-writer lock that it already holds");
}

int lockUntil(pthread_rwlock_t *Lock, bool Writes, const Deadline &Limit) {
  SharedLock &Model = modelOf(Lock);
  __unfence_note("A timed attempt on a reader-writer lock does not fail spuriously, and keeps no "
                 "reader out while it waits.");
  const bool Deadlocks = Writes ? Model.isHeldByCaller() : __unfence_holds(Model.asWriter());
  if (Deadlocks && __unfence_choose(2) == 1) return EDEADLK;
  return attemptUntil(Limit,
                      [&](bool Wait) { return Writes ? Model.write(Wait) : Model.read(Wait); });
}

/// The first word of a `pthread_rwlockattr_t`.
enum Preference : long { Unspecified, ForReaders };

} // namespace

extern "C" {

int pthread_rwlockattr_init(pthread_rwlockattr_t *Attributes) noexcept {
  Attributes->__align = Unspecified;
  return 0;
}
int pthread_rwlockattr_destroy(pthread_rwlockattr_t *) noexcept { return 0; }
int pthread_rwlockattr_setkind_np(pthread_rwlockattr_t *Attributes, int Kind) noexcept {
  if (Kind < PTHREAD_RWLOCK_PREFER_READER_NP || Kind > PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP)
    return EINVAL;
  Attributes->__align = Kind == PTHREAD_RWLOCK_PREFER_READER_NP ? ForReaders : Unspecified;
  return 0;
}

int pthread_rwlock_init(pthread_rwlock_t *Lock, const pthread_rwlockattr_t *Attributes) noexcept {
  auto &Model = *reinterpret_cast<SharedLock *>(Lock);
  if (Model.isHeldByCaller()) fail("initialisation of a locked reader-writer lock");
  Model = {0, 0, 0, Attributes && Attributes->__align == ForReaders};
  return 0;
}
int pthread_rwlock_destroy(pthread_rwlock_t *Lock) noexcept {
  SharedLock &Model = modelOf(Lock);
  Model.Destroyed = 1;
  // A reader has not acquired the store that ends the last writer's unlock.
  if (__atomic_load_n(&Model.State, __ATOMIC_ACQUIRE) & SharedLock::Holders)
    fail("destruction of a locked reader-writer lock");
  return 0;
}

int pthread_rwlock_rdlock(pthread_rwlock_t *Lock) noexcept {
  SharedLock &Model = modelOf(Lock);
  requireNotHeld(__unfence_holds(Model.asWriter()));
  Model.read(true);
  return 0;
}
int pthread_rwlock_wrlock(pthread_rwlock_t *Lock) noexcept {
  SharedLock &Model = modelOf(Lock);
  requireNotHeld(Model.isHeldByCaller());
  Model.write(true);
  return 0;
}
int pthread_rwlock_tryrdlock(pthread_rwlock_t *Lock) noexcept {
  return modelOf(Lock).read(false) ? 0 : EBUSY;
}
int pthread_rwlock_trywrlock(pthread_rwlock_t *Lock) noexcept {
  return modelOf(Lock).write(false) ? 0 : EBUSY;
}

int pthread_rwlock_clockrdlock(pthread_rwlock_t *Lock, clockid_t Clock,
                               const timespec *Time) noexcept {
  return lockUntil(Lock, false, Deadline::at(*Time, Clock));
}
int pthread_rwlock_clockwrlock(pthread_rwlock_t *Lock, clockid_t Clock,
                               const timespec *Time) noexcept {
  return lockUntil(Lock, true, Deadline::at(*Time, Clock));
}
int pthread_rwlock_timedrdlock(pthread_rwlock_t *Lock, const timespec *Time) noexcept {
  return pthread_rwlock_clockrdlock(Lock, CLOCK_REALTIME, Time);
}
int pthread_rwlock_timedwrlock(pthread_rwlock_t *Lock, const timespec *Time) noexcept {
  return pthread_rwlock_clockwrlock(Lock, CLOCK_REALTIME, Time);
}

int pthread_rwlock_unlock(pthread_rwlock_t *Lock) noexcept {
  SharedLock &Model = modelOf(Lock);
  if (__unfence_holds(Model.asWriter()))
    Model.endWrite();
  else
    Model.endRead();
  return 0;
}

} // extern "C"

// These replace the inline members of libstdc++'s `__shared_mutex_pthread`. In C++ no owner may
// lock again, an unlock names its mode, and a try may fail without cause.

static SharedLock &notYetHeld(pthread_rwlock_t *Lock) {
  SharedLock &Model = modelOf(Lock);
  requireNotHeld(Model.isHeldByCaller());
  return Model;
}

void lockShared(pthread_rwlock_t *) __asm__("_ZNSt22__shared_mutex_pthread11lock_sharedEv");
void lockShared(pthread_rwlock_t *Lock) { notYetHeld(Lock).read(true); }

bool tryShared(pthread_rwlock_t *) __asm__("_ZNSt22__shared_mutex_pthread15try_lock_sharedEv");
bool tryShared(pthread_rwlock_t *Lock) {
  SharedLock &Model = notYetHeld(Lock);
  return !__unfence_is_spurious() && Model.read(false);
}

bool tryExclusive(pthread_rwlock_t *) __asm__("_ZNSt22__shared_mutex_pthread8try_lockEv");
bool tryExclusive(pthread_rwlock_t *Lock) {
  SharedLock &Model = notYetHeld(Lock);
  return !__unfence_is_spurious() && Model.write(false);
}

void unlockShared(pthread_rwlock_t *) __asm__("_ZNSt22__shared_mutex_pthread13unlock_sharedEv");
void unlockShared(pthread_rwlock_t *Lock) { modelOf(Lock).endRead(); }

void unlockExclusive(pthread_rwlock_t *) __asm__("_ZNSt22__shared_mutex_pthread6unlockEv");
void unlockExclusive(pthread_rwlock_t *Lock) { modelOf(Lock).endWrite(); }
