// A field is followed through references, containers, atomic_ref and wrappers that take an
// order.
// RUN: %relax %s | %withheld | FileCheck %s
#include "Inputs/threads.h"

#include <vector>

int get(std::atomic<int> &from, std::memory_order order) { return from.load(order); }

struct Table {
  std::vector<std::atomic<int>> slots = std::vector<std::atomic<int>>(1);
  std::atomic<int> apart{0};
  int plain = 0;

  std::atomic<int> &at(int index) { return slots[index]; }
  void write() {
    at(0).store(1);
    std::atomic_ref<int> reference(plain);
    reference.store(1);
    apart.store(1);
  }
  void read() {
    get(slots.front(), std::memory_order_seq_cst);
    std::atomic_ref<int>(plain).load();
    get(apart, std::memory_order_seq_cst);
  }
  void clear() {
    for (std::atomic<int> &slot : slots) slot = 0;
    std::atomic_ref<int>{plain} = 0;
  }
};
int main() {
  Table table;
  together([&] { table.write(); }, [&] { table.read(); });
}

// CHECK: at(0) store seq_cst
// CHECK-NEXT: reference store seq_cst
// CHECK-NEXT: apart store relaxed
// CHECK-NEXT: load seq_cst
// CHECK-NEXT: load seq_cst
// CHECK-NEXT: load relaxed
