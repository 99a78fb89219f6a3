// Maxim Egorushkin's ring buffers (libatomic-queue-dev).
#include <unfence/unfence.hpp>

#include <atomic_queue/atomic_queue.h>
#include <optional>

template <typename Queue> static std::optional<int> pop(Queue &queue) {
  int value = 0;
  return queue.try_pop(value) ? std::optional(value) : std::nullopt;
}

// A push may overtake one that is a whole lap ahead of it, so with many threads this is a bag.
UNFENCE_CHECK(many_threads) {
  using Queue = atomic_queue::AtomicQueue2<int, 1024>;
  return unfence::library<Queue>()
      .op("push", [](Queue &queue, int v) { return queue.try_push(v); })
      .op("pop", pop<Queue>)
      .refines(unfence::spec::bag().may_fail());
}

UNFENCE_CHECK(two_threads) {
  using Queue = atomic_queue::AtomicQueue2<int, 1024, true, true, false, /*SPSC=*/true>;
  return unfence::library<Queue>()
      .op(
          "push", [](Queue &queue, int v) { return queue.try_push(v); },
          unfence::on_thread("producer"))
      .op("pop", pop<Queue>, unfence::on_thread("consumer"))
      .refines(unfence::spec::queue().capacity(1024).stale_full());
}
