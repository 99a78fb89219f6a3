// `syscall`, for futexes.
#include "runtime/stdlib/Futex.h"

#include <linux/futex.h>
#include <stdarg.h>
#include <sys/syscall.h>
#include <unistd.h>

using namespace unfence::support;

namespace {

struct Futex {
  const void *Word; ///< Null while the entry is free.
  WaitQueue Shared, Private;
};

Futex Futexes[128];

long wait(const int *Word, FutexScope Scope, int Expected, const Deadline &Limit) {
  if (!Limit.isValid()) return failWith(EINVAL);
  const auto HasChanged = [=] { return __atomic_load_n(Word, __ATOMIC_RELAXED) != Expected; };
  if (HasChanged()) return failWith(EAGAIN);
  const WaitOutcome Outcome = chooseOutcome(Limit);
  if (Outcome == WaitOutcome::TimesOut) {
    Limit.timeOut();
    return failWith(ETIMEDOUT);
  }
  if (Outcome == WaitOutcome::WakesSpuriously) {
    __unfence_note("No signal interrupts a wait (EINTR).");
    return 0;
  }
  // A wake may not read its word, which may have been freed, so what it announces is not exact.
  return sleepOn(waitersOf(Word, Scope), Limit.canCome(), true, HasChanged) ? 0 : failWith(EAGAIN);
}

long wake(const int *Word, FutexScope Scope, int Count) {
  return waitersOf(Word, Scope).wakeInOrder(Count < 1 ? 1 : Count);
}

long futex(va_list Arguments) {
  const auto *Word = va_arg(Arguments, const int *);
  const int Operation = va_arg(Arguments, int);
  const int Command = Operation & FUTEX_CMD_MASK;
  const int Value = va_arg(Arguments, int);
  const FutexScope Scope =
      Operation & FUTEX_PRIVATE_FLAG ? FutexScope::Private : FutexScope::Shared;
  const bool HasBitSet = Command == FUTEX_WAIT_BITSET || Command == FUTEX_WAKE_BITSET;
  if (!HasBitSet && Command != FUTEX_WAIT && Command != FUTEX_WAKE)
    unsupported("a futex operation other than wait and wake");
  if (Operation & FUTEX_CLOCK_REALTIME && Command != FUTEX_WAIT_BITSET)
    unsupported("FUTEX_CLOCK_REALTIME with an operation other than FUTEX_WAIT_BITSET");
  if (!Word) unsupported("a futex at the null address");
  if (reinterpret_cast<uintptr_t>(Word) & (sizeof(int) - 1)) return failWith(EINVAL);
  if (Command == FUTEX_WAKE) return wake(Word, Scope, Value);

  const auto *Time = va_arg(Arguments, const timespec *);
  if (!HasBitSet) return wait(Word, Scope, Value, Time ? Deadline::after(*Time) : Deadline());
  (void)va_arg(Arguments, const int *);
  const unsigned Bits = va_arg(Arguments, unsigned);
  if (Bits == 0) return failWith(EINVAL);
  if (Bits != FUTEX_BITSET_MATCH_ANY) unsupported("a futex operation with a bit set");
  if (Command == FUTEX_WAKE_BITSET) return wake(Word, Scope, Value);
  if (Time && Time->tv_sec < 0) return failWith(EINVAL);
  const clockid_t Clock = Operation & FUTEX_CLOCK_REALTIME ? CLOCK_REALTIME : CLOCK_MONOTONIC;
  return wait(Word, Scope, Value, Time ? Deadline::at(*Time, Clock) : Deadline());
}

} // namespace

WaitQueue &unfence::support::waitersOf(const void *Word, FutexScope Scope) {
  for (Futex &Entry : Futexes) {
    const void *Owner = nullptr;
    if (__atomic_compare_exchange_n(&Entry.Word, &Owner, Word, false, __ATOMIC_RELAXED,
                                    __ATOMIC_RELAXED) ||
        Owner == Word)
      return Scope == FutexScope::Private ? Entry.Private : Entry.Shared;
  }
  tooMany("more than 128 futexes");
}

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
