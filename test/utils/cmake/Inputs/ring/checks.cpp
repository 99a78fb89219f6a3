#include "ring.h"

#include <unfence/unfence.hpp>

UNFENCE_CHECK(ring) {
  return unfence::library<Ring>()
      .op("push", &Ring::push, unfence::on_thread("producer"))
      .op("pop", &Ring::pop, unfence::on_thread("consumer"))
      .refines(unfence::spec::queue().capacity(RING_SLOTS));
}
