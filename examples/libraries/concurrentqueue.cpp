// moodycamel's queue for many producers and consumers (libconcurrentqueue-dev).
#include <unfence/unfence.hpp>

#include <concurrentqueue/concurrentqueue.h>
#include <optional>

using Queue = moodycamel::ConcurrentQueue<int>;

static bool push(Queue &queue, int value) { return queue.enqueue(value); }

static std::optional<int> pop(Queue &queue) {
  int value = 0;
  return queue.try_dequeue(value) ? std::optional(value) : std::nullopt;
}

UNFENCE_CHECK(one_producer) {
  return unfence::library<Queue>()
      .op("push", push, unfence::on_thread("producer"))
      .op("pop", pop)
      .refines(unfence::spec::queue().may_fail());
}

// Each producer has a queue of its own, so items of different producers have no order.
UNFENCE_CHECK(many_producers) {
  return unfence::library<Queue>()
      .op("push", push)
      .op("pop", pop)
      .refines(unfence::spec::bag().may_fail());
}
