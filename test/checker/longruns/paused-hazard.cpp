// A hazard pointer needs seq_cst only for a reader that sleeps through 64 stores.
// RUN: %unfence relax %s --model=rc11 --bound=3 | FileCheck %s --implicit-check-not=warning: \
// RUN:   --implicit-check-not=withheld
#include <unfence/unfence.hpp>

#include <array>
#include <atomic>

class Cell {
  std::atomic<int *> current{new int(0)}, hazard{nullptr};
  std::array<int *, 64> retired{};
  unsigned count = 0;

public:
  void store(int value) {
    int *&slot = retired[count++ % retired.size()];
    int *oldest = slot;
    slot = current.exchange(new int(value));
    while (oldest && hazard.load() == oldest) {
    }
    delete oldest;
  }
  int load() {
    int *node = nullptr;
    do {
      // CHECK: :[[#@LINE+1]]:{{[0-9]+}}: warning: {{.*}} can be relaxed
      node = current.load();
      hazard.store(node);
    } while (current.load() != node);
    const int value = *node;
    // CHECK: :[[#@LINE+1]]:{{[0-9]+}}: warning: {{.*}} can be release
    hazard.store(nullptr);
    return value;
  }
};

UNFENCE_CHECK(cell) {
  return unfence::library<Cell>()
      .op("store", &Cell::store, unfence::on_thread("writer"))
      .op("load", &Cell::load, unfence::on_thread("reader"))
      .refines(unfence::spec::cell());
}
