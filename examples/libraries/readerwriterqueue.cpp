// moodycamel's queue for one producer and one consumer (libreaderwriterqueue-dev).
#include <unfence/unfence.hpp>

#include <optional>
#include <readerwriterqueue/readerwriterqueue.h>

// The smallest blocks hold one item each, so that a few calls add blocks and reuse them.
using Queue = moodycamel::ReaderWriterQueue<int, 2>;

static std::optional<int> pop(Queue &queue) {
  int value = 0;
  return queue.try_dequeue(value) ? std::optional(value) : std::nullopt;
}

UNFENCE_CHECK(readerwriterqueue) {
  return unfence::library<Queue>(1)
      .op(
          "push", [](Queue &q, int v) { return q.enqueue(v); }, unfence::on_thread("producer"))
      .op("pop", pop, unfence::on_thread("consumer"))
      .refines(unfence::spec::queue());
}
