// moodycamel's queue for one producer and one consumer (libreaderwriterqueue-dev).
#include <unfence/unfence.hpp>

#include <optional>
#include <readerwriterqueue/readerwriterqueue.h>

using Queue = moodycamel::ReaderWriterQueue<int>;

static std::optional<int> pop(Queue &queue) {
  int value = 0;
  return queue.try_dequeue(value) ? std::optional(value) : std::nullopt;
}

UNFENCE_CHECK(readerwriterqueue) {
  return unfence::library<Queue>()
      .op(
          "push", [](Queue &q, int v) { return q.enqueue(v); }, unfence::on_thread("producer"))
      .op("pop", pop, unfence::on_thread("consumer"))
      .refines(unfence::spec::queue());
}
