// The set of threads that sleep on one condition variable or futex.
#ifndef UNFENCE_RUNTIME_STDLIB_WAITQUEUE_H
#define UNFENCE_RUNTIME_STDLIB_WAITQUEUE_H

#include "runtime/stdlib/Deadline.h"

namespace unfence::support {

/// Empty when zero. Waking a thread does not synchronise with it.
class WaitQueue {
public:
  static constexpr unsigned NumPlaces = 32;

  /// Adds the running thread, and returns its place.
  uint64_t enter() {
    for (;;) {
      const uint64_t Seen = peek();
      const uint64_t Taken = Seen >> NumPlaces;
      const uint64_t Place = ~Taken & (Taken + 1);
      if (Place > Sleepers) tooMany("more than 32 threads that wait for one thing");
      if (replace<__ATOMIC_RELAXED>(Seen, Seen | Place | Place << NumPlaces)) return Place;
    }
  }

  /// Returns once the thread in that place has been woken. If it never is, an untimed wait is a
  /// hang, and a timed one is discarded in favour of the execution in which it timed out.
  void sleep(uint64_t Place, bool Timed) {
    for (;;) {
      const uint64_t Seen = peek();
      if (Timed) __unfence_assume(!(Seen & Place));
      // Released for `destroy`.
      if (!(Seen & Place) && replace<__ATOMIC_RELEASE>(Seen, Seen & ~(Place << NumPlaces))) return;
    }
  }

  /// Leaves without sleeping. Returns whether the thread had been woken.
  bool withdraw(uint64_t Place) {
    const uint64_t Others = ~(Place | Place << NumPlaces);
    return !(__atomic_fetch_and(&Places, Others, __ATOMIC_RELAXED) & Place);
  }

  [[nodiscard]] bool hasSleepers() const { return peek() & Sleepers; }

  /// Explores every choice of `Count` sleepers. It can miss any whose entry does not happen before.
  void wake(unsigned Count) {
    for (;;) {
      const uint64_t Seen = peek();
      const uint64_t Woken = chooseSleepers(Seen, Count);
      if (!Woken || replace<__ATOMIC_RELAXED>(Seen, Seen & ~Woken)) return;
    }
  }

  /// Like `wake`, but a thread that it misses enters later, and reads from it. Returns how many
  /// it woke. Nothing acquires the release, by which `__unfence_missed_wake` knows a wake.
  unsigned wakeInOrder(unsigned Count) {
    for (;;) {
      const uint64_t Seen = peek();
      const uint64_t Woken = chooseSleepers(Seen, Count);
      if (replace<__ATOMIC_RELEASE>(Seen, Seen & ~Woken)) return __builtin_popcountll(Woken);
    }
  }

  /// Waits for the woken threads to leave, after which the memory may be reused.
  void destroy() {
    while (const uint64_t Seen = __atomic_load_n(&Places, __ATOMIC_ACQUIRE))
      if (Seen & Sleepers) fail("destruction of a condition variable that a thread waits on");
    Places = 0;
  }

private:
  static constexpr uint64_t Sleepers = (uint64_t{1} << NumPlaces) - 1;

  uint64_t peek() const { return __atomic_load_n(&Places, __ATOMIC_RELAXED); }

  template <int Order> bool replace(uint64_t Old, uint64_t New) {
    return __atomic_compare_exchange_n(&Places, &Old, New, false, Order, __ATOMIC_RELAXED);
  }

  static uint64_t chooseSleepers(uint64_t Seen, unsigned Count) {
    uint64_t Chosen = 0;
    for (uint64_t Rest = Seen & Sleepers; Rest && Count; Rest &= Rest - 1) {
      const bool CanSkip = static_cast<unsigned>(__builtin_popcountll(Rest)) > Count;
      if (CanSkip && __unfence_choose(2) == 1) continue;
      Chosen |= Rest & -Rest;
      --Count;
    }
    return Chosen;
  }

  /// A bit for each place: in the low half while its thread sleeps, and in the high half until it
  /// has left.
  uint64_t Places;
};

enum class WaitOutcome { Sleeps, WakesSpuriously, TimesOut };
/// Explores each way in which a wait can go. The caller follows `TimesOut` with `timeOut`.
inline WaitOutcome chooseOutcome(const Deadline &Limit) {
  if (Limit.canCome() && __unfence_choose(2) == 0) return WaitOutcome::TimesOut;
  return __unfence_is_spurious() ? WaitOutcome::WakesSpuriously : WaitOutcome::Sleeps;
}

} // namespace unfence::support

#endif
