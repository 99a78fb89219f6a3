// A cell whose reader announces what it reads. The writer frees old values SIZE at a time.
// bound: 6
#include <unfence/unfence.hpp>

#include <atomic>
#include <optional>

struct Cell {
  std::atomic<int *> current{new int(0)}, announced{nullptr};
  int *retired[SIZE + 1];
  unsigned count = 0;

  void store(int value) {
    retired[count++] = current.exchange(new int(value), UPDATE);
    if (count < SIZE) return;
    std::atomic_thread_fence(FENCE);
    const int *busy = announced.load(LOAD);
    unsigned kept = 0;
    for (unsigned i = 0; i < count; ++i)
      if (retired[i] == busy)
        retired[kept++] = retired[i];
      else
        delete retired[i];
    count = kept;
  }
  int load() {
    for (;;) {
      int *seen = current.load(LOAD);
      announced.store(seen, STORE);
      std::atomic_thread_fence(FENCE);
      if (current.load(LOAD) != seen) continue;
      const int value = *seen;
      announced.store(nullptr, STORE);
      return value;
    }
  }
};

UNFENCE_CHECK(drawn) {
  return unfence::library<Cell>()
      .op("store", &Cell::store, unfence::on_thread("writer"))
      .op("load", &Cell::load, unfence::on_thread("reader"))
      .refines(unfence::spec::cell());
}
