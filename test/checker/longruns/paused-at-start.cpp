// A reader's first step already holds the epochs up, so only one that sleeps before it can come
// upon a pointer that is two epochs old.
// RUN: %unfence relax %s --bound=3 | FileCheck %s --implicit-check-not="on 'current' can" \
// RUN:   --implicit-check-not=withheld
// CHECK: store on 'active' can be release
#include <unfence/unfence.hpp>

#include <atomic>
#include <vector>

class Cell {
  std::atomic<int *> current{new int(0)};
  std::atomic<unsigned> epoch{0}, local{0};
  std::atomic<bool> active{false};
  std::vector<int *> limbo[3];
  unsigned count = 0;

public:
  void store(int value) {
    int *old = current.exchange(new int(value));
    const unsigned now = epoch.load();
    limbo[now % 3].push_back(old);
    if (++count % 64 != 0 || (active.load() && local.load() != now)) return;
    epoch.store(now + 1);
    for (const int *node : limbo[(now + 2) % 3]) delete node;
    limbo[(now + 2) % 3].clear();
  }
  int load() {
    active.store(true);
    local.store(epoch.load());
    const int value = *current.load();
    active.store(false);
    return value;
  }
};

UNFENCE_CHECK(cell) {
  return unfence::library<Cell>()
      .op("store", &Cell::store, unfence::on_thread("writer"))
      .op("load", &Cell::load, unfence::on_thread("reader"))
      .refines(unfence::spec::cell());
}
