#include "counter.h"
#include <unfence/unfence.hpp>

UNFENCE_CHECK(counter) {
  return unfence::library<Counter<int>>().op("next", [](Counter<int> &c) { c.next(); });
}
