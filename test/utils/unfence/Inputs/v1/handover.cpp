// Hands a value over without synchronising.
#include <unfence/unfence.hpp>

struct Cell {
  int Value = 0;
};

UNFENCE_CHECK(handover) {
  return unfence::library<Cell>()
      .op("put", [](Cell &C, int V) { __atomic_store_n(&C.Value, V, __ATOMIC_RELAXED); })
      .op("get", [](Cell &C) { return __atomic_load_n(&C.Value, __ATOMIC_RELAXED); })
      .refines(unfence::spec::itself());
}
