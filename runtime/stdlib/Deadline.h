// The time at which a timed wait gives up.
#ifndef UNFENCE_RUNTIME_STDLIB_DEADLINE_H
#define UNFENCE_RUNTIME_STDLIB_DEADLINE_H

#include "runtime/stdlib/Support.h"

#include <errno.h>
#include <time.h>

namespace unfence::support {

class Deadline {
public:
  /// One that never comes.
  Deadline() = default;
  static Deadline at(const timespec &Time, clockid_t Clock);
  static Deadline after(const timespec &Delay);

  /// If not, the wait fails with `EINVAL`.
  [[nodiscard]] bool isValid() const { return What != Kind::Invalid; }
  [[nodiscard]] bool canCome() const { return What == Kind::At || What == Kind::After; }
  /// Moves the clocks to it.
  void reach() const;
  /// The same, for a wait that ends there. See `__unfence_time_out`.
  void timeOut() const {
    __unfence_time_out();
    reach();
  }

private:
  enum class Kind : uint8_t { Never, At, After, Invalid };
  Deadline(Kind What, int64_t Seconds, int64_t Nanoseconds)
      : What(What), Seconds(Seconds), Nanoseconds(Nanoseconds) {}

  Kind What = Kind::Never;
  /// Of `At`, on the monotonic clock.
  int64_t Seconds = 0, Nanoseconds = 0;
};

/// Returns 0 or an error. `Attempt(Wait)` says whether it took the lock or the unit. A timed
/// attempt that waits and then succeeds is the same as a later one that succeeds at once, which is
/// explored.
template <typename Fn> int attemptUntil(const Deadline &Limit, Fn Attempt) {
  // POSIX lets a call that need not wait succeed without looking at the time.
  if (!Limit.isValid()) return __unfence_choose(2) == 1 && Attempt(false) ? 0 : EINVAL;
  if (Attempt(!Limit.canCome())) return 0;
  Limit.timeOut();
  return ETIMEDOUT;
}

} // namespace unfence::support

#endif
