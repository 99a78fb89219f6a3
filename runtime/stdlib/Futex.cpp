// `syscall`, for futexes. libstdc++ builds atomic waits, semaphores, latches and barriers on it.
#include "runtime/stdlib/WaitQueue.h"

#include <errno.h>
#include <linux/futex.h>
#include <stdarg.h>
#include <sys/syscall.h>
#include <unistd.h>

using namespace unfence::support;

namespace {

struct Futex {
  const void *Word; ///< Null while the entry is free.
  WaitQueue Queue;
  /// libstdc++'s `__waiter_pool_base`, which holds a futex word for atomics of other sizes.
  alignas(64) char WaiterPool[128];
};

Futex Futexes[128];

Futex &futexAt(const void *Word) {
  for (Futex &Entry : Futexes) {
    const void *Owner = nullptr;
    if (__atomic_compare_exchange_n(&Entry.Word, &Owner, Word, false, __ATOMIC_RELAXED,
                                    __ATOMIC_RELAXED) ||
        Owner == Word)
      return Entry;
  }
  tooMany("more than 128 futexes");
}

long wait(const int *Word, int Expected, const timespec *Deadline) {
  if (__atomic_load_n(Word, __ATOMIC_RELAXED) != Expected) return failWith(EAGAIN);
  const WaitOutcome Outcome = chooseOutcome(Deadline);
  if (Outcome == WaitOutcome::TimesOut) {
    timeOut(*Deadline);
    return failWith(ETIMEDOUT);
  }
  if (Outcome == WaitOutcome::WakesSpuriously) return 0;
  Futex &Entry = futexAt(Word);
  const uint64_t Place = Entry.Queue.enter();
  // The kernel orders a wait after each earlier wake, so that it sees the value that the wake
  // announced. Another execution reads that value in the first test.
  const int Seen = __atomic_load_n(Word, __ATOMIC_RELAXED);
  __unfence_assume(!__unfence_load_was_stale() && Seen == Expected);
  Entry.Queue.sleep(Place, canTimeOut(Deadline));
  return 0;
}

long wake(const int *Word, int Count) {
  return futexAt(Word).Queue.wakeInOrder(Count < 1 ? 1 : Count);
}

long futex(va_list Arguments) {
  const auto *Word = va_arg(Arguments, const int *);
  const int Command = va_arg(Arguments, int) & FUTEX_CMD_MASK;
  const int Value = va_arg(Arguments, int);
  if (Command == FUTEX_WAKE) return wake(Word, Value);
  const auto *Time = va_arg(Arguments, const timespec *);
  if (Command == FUTEX_WAIT) {
    // Like a sleep, a relative time-out takes no time, so that a loop around it can be idle.
    constexpr timespec Past = {};
    return wait(Word, Value, canTimeOut(Time) ? &Past : nullptr);
  }
  if (Command != FUTEX_WAIT_BITSET && Command != FUTEX_WAKE_BITSET)
    unsupported("a futex operation other than wait and wake");
  (void)va_arg(Arguments, const int *);
  if (va_arg(Arguments, unsigned) != FUTEX_BITSET_MATCH_ANY)
    unsupported("a futex operation with a bit set");
  return Command == FUTEX_WAIT_BITSET ? wait(Word, Value, Time) : wake(Word, Value);
}

} // namespace

// These replace inline functions of libstdc++. Its waiters share 16 pools, so a notification for
// one atomic could hide a missing one for another.
void *waiterPoolFor(const void *) __asm__("_ZNSt8__detail18__waiter_pool_base6_S_forEPKv");
void *waiterPoolFor(const void *Atomic) { return futexAt(Atomic).WaiterPool; }

// It also skips the wake if a count shows no waiter. In the C++ model that test can miss one unless
// the value was stored with `seq_cst`, which the standard does not require of the caller.
bool hasWaiters(const void *) __asm__("_ZNKSt8__detail18__waiter_pool_base10_M_waitingEv");
bool hasWaiters(const void *) { return true; }
void countWaiter(void *) __asm__("_ZNSt8__detail18__waiter_pool_base13_M_enter_waitEv");
void countWaiter(void *) {}
void discountWaiter(void *) __asm__("_ZNSt8__detail18__waiter_pool_base13_M_leave_waitEv");
void discountWaiter(void *) {}

extern "C" long syscall(long Number, ...) noexcept {
  if (Number == SYS_gettid) return gettid();
  if (Number == SYS_sched_yield) return 0;
  if (Number != SYS_futex) unsupported("a system call other than futex, gettid and sched_yield");
  va_list Arguments;
  va_start(Arguments, Number);
  const long Result = futex(Arguments);
  va_end(Arguments);
  return Result;
}
