// Makes stacks with a guard below them.
#include "runtime/state/Fiber.h"

#include <sys/mman.h>

namespace unfence {

constexpr size_t GuardSize = size_t(1) << 20;

FiberStack::FiberStack(size_t Size, size_t Skew)
    : Memory(GuardSize + Headroom + Size + Skew), Bottom(Memory.begin() + GuardSize),
      Top(Bottom + Headroom + Size + Skew) {
  mprotect(Memory.as<void>(), GuardSize, PROT_NONE);
}

void runOnLargeStack(const std::function<void()> &Work) {
  const FiberStack Stack(size_t(4) << 30, 0);
  const auto Entry = [](Transfer From) {
    (*static_cast<const std::function<void()> *>(From.data))();
    boost::context::detail::jump_fcontext(From.fctx, nullptr);
  };
  boost::context::detail::jump_fcontext(Stack.start(Entry),
                                        const_cast<std::function<void()> *>(&Work));
}

} // namespace unfence
