// Atomic `wait` and `notify`, latches and semaphores. These replace inline functions of libstdc++,
// which wake more threads, and synchronise more, than the standard promises.
#include "runtime/stdlib/Futex.h"

using namespace unfence::support;
using unfence::abi::Wide;

/// libstdc++'s `__waiter_base`, as `poolFor` and `passes/instrument/LibraryPromises.cpp` fill it.
struct Waiter {
  const void *Atomic;
  /// The atomic again if it is a futex word, and otherwise an `int` that holds its size.
  const int *WordOrSize;
};

static Wide loadBytes(const void *Atomic, int Size) {
  switch (Size) {
  case 1:
    return __atomic_load_n(static_cast<const uint8_t *>(Atomic), __ATOMIC_RELAXED);
  case 2:
    return __atomic_load_n(static_cast<const uint16_t *>(Atomic), __ATOMIC_RELAXED);
  case 4:
    return __atomic_load_n(static_cast<const uint32_t *>(Atomic), __ATOMIC_RELAXED);
  case 8:
    return __atomic_load_n(static_cast<const uint64_t *>(Atomic), __ATOMIC_RELAXED);
  case 16:
#pragma clang diagnostic ignored "-Watomic-alignment"
    return __atomic_load_n(static_cast<const Wide *>(Atomic), __ATOMIC_RELAXED);
  default:
    unsupported("wait or notify on an atomic of an odd size, or of a class with no debug "
                "information");
  }
}

static void wakeWaiters(const void *Atomic, bool All) {
  waitersOf(Atomic, FutexScope::Shared).wakeInOrder(All ? WaitQueue::NumPlaces : 1);
}

/// libstdc++'s waiters share 16 pools, so a notification for one atomic could hide a missing one
/// for another. Here the atomic stands for its own pool, whose members are all replaced.
const void *poolFor(const void *) __asm__("_ZNSt8__detail18__waiter_pool_base6_S_forEPKv");
const void *poolFor(const void *Atomic) { return Atomic; }
void countWaiter(void *) __asm__("_ZNSt8__detail18__waiter_pool_base13_M_enter_waitEv");
void countWaiter(void *) {}
void discountWaiter(void *) __asm__("_ZNSt8__detail18__waiter_pool_base13_M_leave_waitEv");
void discountWaiter(void *) {}

/// Follows a load of the atomic that found the old value. `Loaded` comes from `WordOrSize`.
void block(const void *, const int *,
           int) __asm__("_ZNSt8__detail13__waiter_pool10_M_do_waitEPKii");
void block(const void *Atomic, const int *WordOrSize, int Loaded) {
  const int Size = WordOrSize == Atomic ? sizeof(int) : Loaded;
  const Wide Old = __unfence_last_loaded(Atomic, Size);
  // No spurious wake-up is explored: the caller would only load again, as it has just done.
  sleepOn(waitersOf(Atomic, FutexScope::Shared), false, false,
          [=] { return loadBytes(Atomic, Size) != Old; });
}

void notify(const Waiter *, bool,
            bool) __asm__("_ZNSt8__detail13__waiter_baseINS_13__waiter_poolEE9_M_notifyEbb");
void notify(const Waiter *Self, bool All, bool) {
  // The load fails on a dead atomic, and finds each write that happens before the notification.
  loadBytes(Self->Atomic, Self->WordOrSize == Self->Atomic ? sizeof(int) : *Self->WordOrSize);
  wakeWaiters(Self->Atomic, All);
}

/// A thread that has seen the new phase may destroy the barrier, so this loads nothing.
void notifyPhase(const void *) __asm__(
    "_ZNSt13__atomic_impl10notify_allISt17__barrier_phase_tEEvPKT_");
void notifyPhase(const void *Phase) { wakeWaiters(Phase, true); }

void countDown(int *, ptrdiff_t) __asm__("_ZNSt5latch10count_downEl");
void countDown(int *Count, ptrdiff_t Amount) {
  if (Amount < 0 || __atomic_fetch_sub(Count, static_cast<int>(Amount), __ATOMIC_RELEASE) < Amount)
    fail("a std::latch is counted down by a negative amount, or below zero");
}

void waitForLatch(const int *) __asm__("_ZNKSt5latch4waitEv");
void waitForLatch(const int *Count) {
  while (__atomic_load_n(Count, __ATOMIC_ACQUIRE) != 0) continue;
}

bool tryLatch(const int *) __asm__("_ZNKSt5latch8try_waitEv");
bool tryLatch(const int *Count) {
  if (__atomic_load_n(Count, __ATOMIC_RELAXED) != 0 || __unfence_is_spurious()) return false;
  waitForLatch(Count);
  return true;
}

bool trySemaphore(int *) __asm__("_ZNSt18__atomic_semaphore14_M_try_acquireEv");
bool trySemaphore(int *Count) { return !__unfence_is_spurious() && takeUnit(Count, false); }

void releaseBinary(int *, ptrdiff_t) __asm__("_ZNSt18counting_semaphoreILl1EE7releaseEl");
void releaseBinary(int *Count, ptrdiff_t Amount) {
  if (Amount < 0 ||
      Amount > 1 - __atomic_fetch_add(Count, static_cast<int>(Amount), __ATOMIC_RELEASE))
    fail("a std::binary_semaphore is released by a negative amount, or above 1");
  wakeWaiters(Count, true);
}
