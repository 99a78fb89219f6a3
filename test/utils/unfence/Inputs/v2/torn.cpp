// A reader that the writer laps can see a torn slot.
#include <unfence/unfence.hpp>

#include <array>
#include <atomic>
#include <cassert>

class Cell {
  struct Slot {
    std::atomic<unsigned> version{0};
    std::atomic<int> first{0}, second{0};
  };
  std::array<Slot, 32> slots;
  std::atomic<unsigned> current{0};

public:
  void store(int value) {
    const unsigned next = current.load(std::memory_order_relaxed) + 1;
    Slot &slot = slots[next % slots.size()];
    slot.version.store(next, std::memory_order_relaxed);
    slot.first.store(value);
    slot.second.store(value);
    current.store(next, std::memory_order_release);
  }
  int load() {
    while (true) {
      const unsigned at = current.load(std::memory_order_acquire);
      const Slot &slot = slots[at % slots.size()];
      const int first = slot.first.load();
      const int second = slot.second.load(std::memory_order_relaxed);
      if (slot.version.load(std::memory_order_relaxed) != at) continue;
      assert(first == second);
      return first;
    }
  }
};

UNFENCE_CHECK(cell) {
  return unfence::library<Cell>()
      .op("store", &Cell::store, unfence::on_thread("writer"))
      .op("load", &Cell::load)
      .refines(unfence::spec::cell());
}
