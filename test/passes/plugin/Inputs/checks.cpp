#include "counter.h"
#include <unfence/unfence.hpp>

static volatile bool never;

UNFENCE_CHECK(counter) {
  if (never) Counter<long long>().next();
  return unfence::library<Counter<int>>()
      .op("next", [](Counter<int> &c) { c.next(); })
      .refines(unfence::spec::itself());
}
