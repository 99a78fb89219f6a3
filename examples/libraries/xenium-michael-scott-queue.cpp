// xenium's Michael-Scott queue with hazard pointers (libxenium-dev).
#include <unfence/unfence.hpp>

#include <optional>
#include <xenium/michael_scott_queue.hpp>
#include <xenium/reclamation/hazard_pointer.hpp>

using Reclaimer = xenium::reclamation::hazard_pointer<>;
using Queue = xenium::michael_scott_queue<int, xenium::policy::reclaimer<Reclaimer>>;

static std::optional<int> pop(Queue &queue) {
  int value = 0;
  return queue.try_pop(value) ? std::optional(value) : std::nullopt;
}

// Each thread registers with the reclaimer, so this reaches a far higher bound than the next.
UNFENCE_CHECK(two_threads) {
  return unfence::library<Queue>()
      .op(
          "push", [](Queue &queue, int v) { queue.push(v); }, unfence::on_thread("producer"))
      .op("pop", pop, unfence::on_thread("consumer"))
      .refines(unfence::spec::queue());
}

// Only this needs the hazard pointers: two consumers can free each other's nodes.
UNFENCE_CHECK(many_threads) {
  return unfence::library<Queue>()
      .op("push", [](Queue &queue, int v) { queue.push(v); })
      .op("pop", pop)
      .refines(unfence::spec::queue());
}
