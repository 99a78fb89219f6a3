// Boost.Lockfree's ring buffer (libboost-dev): one producer, one consumer.
#include <unfence/unfence.hpp>

#include <boost/lockfree/spsc_queue.hpp>
#include <optional>

using Ring = boost::lockfree::spsc_queue<int, boost::lockfree::capacity<1024>>;

static std::optional<int> pop(Ring &ring) {
  int value = 0;
  return ring.pop(value) ? std::optional(value) : std::nullopt;
}

// Without `stale_full`, a push can find the ring full although a pop has made room.
UNFENCE_CHECK(boost_spsc_queue) {
  return unfence::library<Ring>()
      .op(
          "push", [](Ring &ring, int v) { return ring.push(v); }, unfence::on_thread("producer"))
      .op("pop", pop, unfence::on_thread("consumer"))
      .refines(unfence::spec::queue().capacity(1024).stale_full());
}
