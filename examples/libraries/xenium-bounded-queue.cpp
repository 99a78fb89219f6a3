// xenium's version of Vyukov's bounded queue (libxenium-dev).
#include <unfence/unfence.hpp>

#include <optional>
#include <xenium/vyukov_bounded_queue.hpp>

using Queue = xenium::vyukov_bounded_queue<int>;

UNFENCE_CHECK(weak_calls) {
  return unfence::library<Queue>(1024)
      .op("push", [](Queue &queue, int v) { return queue.try_push_weak(v); })
      .op("pop",
          [](Queue &queue) {
            int value = 0;
            return queue.try_pop_weak(value) ? std::optional(value) : std::nullopt;
          })
      .refines(unfence::spec::queue().capacity(1024).may_fail());
}

// These read the other end's position with a relaxed load, so they too can fail without cause.
UNFENCE_CHECK(strong_calls) {
  return unfence::library<Queue>(1024)
      .op("push", [](Queue &queue, int v) { return queue.try_push_strong(v); })
      .op("pop",
          [](Queue &queue) {
            int value = 0;
            return queue.try_pop_strong(value) ? std::optional(value) : std::nullopt;
          })
      .refines(unfence::spec::queue().capacity(1024).may_fail());
}
