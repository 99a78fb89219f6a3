// Boost.Lockfree's stack (libboost-dev), whose nodes return to a lock-free pool.
#include <unfence/unfence.hpp>

#include <boost/lockfree/stack.hpp>
#include <optional>

using Stack = boost::lockfree::stack<int>;

static std::optional<int> pop(Stack &stack) {
  int value = 0;
  return stack.pop(value) ? std::optional(value) : std::nullopt;
}

static unfence::check declare(size_t spare_nodes) {
  return unfence::library<Stack>(spare_nodes)
      .op("push", [](Stack &stack, int v) { return stack.push(v); })
      .op("pop", pop)
      .refines(unfence::spec::stack());
}

UNFENCE_CHECK(empty_pool) { return declare(0); }
// Here three calls can contend for the pool, which takes five when it starts empty.
UNFENCE_CHECK(stocked_pool) { return declare(2); }
