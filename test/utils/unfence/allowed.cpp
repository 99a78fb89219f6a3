// A refinement failure shows its client, and what the spec would have allowed.
// RUN: %exits 1 %unfence check %s --bound=4 --save-trace=%t.trace | FileCheck %s
// RUN: %exits 1 %unfence replay %t.trace | FileCheck %s
#include <unfence/unfence.hpp>

#include <optional>

struct Cell {
  int Value = 0;
};

// CHECK:      note: the client, with 2 calls
// CHECK-NEXT:   T1: push(1)
// CHECK-NEXT:   T2: pop() → 1
// CHECK:      note: what the spec would have allowed
// CHECK-NEXT:   these results, if T1 push(1) synchronised with T2 pop()
UNFENCE_CHECK(unsynchronised) {
  return unfence::library<Cell>()
      .op("push", [](Cell &C, int V) { __atomic_store_n(&C.Value, V, __ATOMIC_RELAXED); })
      .op("pop",
          [](Cell &C) {
            const int V = __atomic_exchange_n(&C.Value, 0, __ATOMIC_RELAXED);
            return V != 0 ? std::optional(V) : std::nullopt;
          })
      .refines(unfence::spec::stack().may_fail());
}

// CHECK:      note: the client, with 2 calls
// CHECK-NEXT:   T1: push(1); pop() → empty
// CHECK-NEXT: note: what the spec would have allowed
// CHECK-NEXT:   T1 pop() → 1
UNFENCE_CHECK(forgetful) {
  return unfence::library<Cell>()
      .op(
          "push", [](Cell &, int) {}, unfence::on_thread("owner"))
      .op(
          "pop", [](Cell &) { return std::optional<int>(); }, unfence::on_thread("owner"))
      .refines(unfence::spec::stack());
}
