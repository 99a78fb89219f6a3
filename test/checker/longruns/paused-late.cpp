// A call is paused at every step, however many come before the ones that matter.
// RUN: %unfence relax %s --bound=2 | FileCheck %s --implicit-check-not=warning: \
// RUN:   --implicit-check-not=withheld
#include <unfence/unfence.hpp>

#include <array>
#include <atomic>

class Cell {
  struct Slot {
    std::atomic<int> pins{0};
    int value = 0;
  };
  std::array<Slot, 64> slots;
  std::atomic<unsigned> current{0};
  std::array<std::atomic<int>, 60> settings{};

public:
  void store(int value) {
    const unsigned next = current.load(std::memory_order_relaxed) + 1;
    Slot &slot = slots[next % slots.size()];
    while (slot.pins.load() != 0) {
    }
    slot.value = value;
    current.store(next);
  }
  int load() {
    for (int i = 0; i < 60; ++i) (void)settings[i].load(std::memory_order_relaxed);
    while (true) {
      const unsigned at = current.load(std::memory_order_relaxed);
      Slot &slot = slots[at % slots.size()];
      slot.pins.fetch_add(1);
      const bool pinned = current.load() == at;
      const int value = pinned ? slot.value : 0;
      // CHECK: :[[#@LINE+1]]:{{[0-9]+}}: warning: {{.*}} can be release
      slot.pins.fetch_sub(1);
      if (pinned) return value;
    }
  }
};

UNFENCE_CHECK(cell) {
  return unfence::library<Cell>()
      .op("store", &Cell::store, unfence::on_thread("writer"))
      .op("load", &Cell::load, unfence::on_thread("reader"))
      .refines(unfence::spec::cell());
}
