// A reader that sleeps before it announces its epoch must not then read a pointer 128 stores old.
// RUN: %unfence relax %s --model=rc11 --bound=3 | FileCheck %s --implicit-check-not=warning: \
// RUN:   --implicit-check-not=withheld
#include <unfence/unfence.hpp>

#include <array>
#include <atomic>
#include <vector>

class Cell {
  std::atomic<int *> current{new int(0)};
  std::atomic<unsigned> epoch{1}, announced{0};
  std::array<std::vector<int *>, 3> limbo;
  unsigned count = 0;

public:
  void store(int value) {
    int *old = current.exchange(new int(value));
    const unsigned now = epoch.load(std::memory_order_relaxed);
    limbo[now % 3].push_back(old);
    if (++count % 64 != 0) return;
    if (const unsigned reader = announced.load(); reader != 0 && reader != now) return;
    // CHECK: :[[#@LINE+1]]:{{[0-9]+}}: warning: {{.*}} can be relaxed
    epoch.store(now + 1);
    for (const int *node : limbo[(now + 2) % 3]) delete node;
    limbo[(now + 2) % 3].clear();
  }
  int load() {
    announced.store(epoch.load(std::memory_order_relaxed));
    const int value = *current.load();
    // CHECK: :[[#@LINE+1]]:{{[0-9]+}}: warning: {{.*}} can be release
    announced.store(0);
    return value;
  }
};

UNFENCE_CHECK(cell) {
  return unfence::library<Cell>()
      .op("store", &Cell::store, unfence::on_thread("writer"))
      .op("load", &Cell::load, unfence::on_thread("reader"))
      .refines(unfence::spec::cell());
}
