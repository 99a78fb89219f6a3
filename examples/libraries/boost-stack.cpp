// Boost.Lockfree's stack (libboost-dev), whose nodes return to a lock-free pool.
#include <unfence/unfence.hpp>

#include <boost/lockfree/stack.hpp>
#include <optional>

using Stack = boost::lockfree::stack<int>;

static std::optional<int> pop(Stack &stack) {
  int value = 0;
  return stack.pop(value) ? std::optional(value) : std::nullopt;
}

UNFENCE_CHECK(boost_stack) {
  return unfence::library<Stack>(128)
      .op("push", [](Stack &stack, int v) { return stack.push(v); })
      .op("pop", pop)
      .refines(unfence::spec::stack());
}
