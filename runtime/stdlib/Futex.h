// Sleeping on a word of memory until another thread announces a change.
#ifndef UNFENCE_RUNTIME_STDLIB_FUTEX_H
#define UNFENCE_RUNTIME_STDLIB_FUTEX_H

#include "runtime/stdlib/WaitQueue.h"

namespace unfence::support {

/// The kernel keeps those who wait with `FUTEX_PRIVATE_FLAG` apart from those who wait without, as
/// libstdc++ does.
enum class FutexScope : uint8_t { Shared, Private };
WaitQueue &waitersOf(const void *Word, FutexScope Scope);

/// Sleeps until woken, unless the word no longer has the value that `HasChanged` expects: then
/// returns false. `HasChanged` must make one atomic load. See `__unfence_missed_wake` for
/// `Indirectly`.
template <typename Fn> bool sleepOn(WaitQueue &Queue, bool Timed, bool Indirectly, Fn HasChanged) {
  const uint64_t Place = Queue.enter();
  const bool Changed = HasChanged();
  // Another execution sees the new value before it enters.
  __unfence_assume(!__unfence_missed_wake(Indirectly));
  if (Changed) {
    __unfence_redundant();
    return Queue.withdraw(Place);
  }
  Queue.sleep(Place, Timed);
  return true;
}

} // namespace unfence::support

#endif
