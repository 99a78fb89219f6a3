// Stacks to run the checked program's threads on, whose state can be saved and put back.
#ifndef UNFENCE_RUNTIME_STATE_FIBER_H
#define UNFENCE_RUNTIME_STATE_FIBER_H

#include "runtime/state/AddressSpace.h"

#include <boost/context/detail/fcontext.hpp>

#include <functional>

namespace unfence {

/// A suspended fiber: the lowest address in use on its stack, where its registers are too.
/// Boost's own fiber class cannot be resumed twice from one point, so this is the layer below it.
using Continuation = boost::context::detail::fcontext_t;
using Transfer = boost::context::detail::transfer_t;

class FiberStack {
public:
  /// Kept free below `Size` for the runtime's own frames.
  static constexpr size_t Headroom = size_t(128) << 10;

  /// `Skew` keeps the tops of several stacks out of each other's cache sets.
  FiberStack(size_t Size, size_t Skew);

  [[nodiscard]] Continuation start(void (*Entry)(Transfer)) const {
    return boost::context::detail::make_fcontext(pointerTo<void>(Top), Top - Bottom, Entry);
  }
  [[nodiscard]] uintptr_t top() const { return Top; }
  [[nodiscard]] bool holds(uintptr_t Address) const { return Address - Bottom < Top - Bottom; }
  /// Whether a stack pointer or a faulting address shows that the stack is used up.
  [[nodiscard]] bool isBeyondLimit(uintptr_t Address) const {
    return Address - Memory.begin() < Bottom + Headroom - Memory.begin();
  }

private:
  Reservation Memory;
  uintptr_t Bottom, Top;
};

/// Runs a function on a stack deep enough for any exploration. It must not throw.
void runOnLargeStack(const std::function<void()> &Work);

} // namespace unfence

#endif
