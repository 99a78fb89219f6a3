// Boost.Lockfree's queue (libboost-dev), whose nodes return to a lock-free pool.
#include <unfence/unfence.hpp>

#include <boost/lockfree/queue.hpp>
#include <optional>

using Queue = boost::lockfree::queue<int>;

static std::optional<int> pop(Queue &queue) {
  int value = 0;
  return queue.pop(value) ? std::optional(value) : std::nullopt;
}

UNFENCE_CHECK(boost_queue) {
  return unfence::library<Queue>(128)
      .op("push", [](Queue &queue, int v) { return queue.push(v); })
      .op("pop", pop)
      .refines(unfence::spec::queue());
}
