// A reader may count itself into a phase that has passed, so both waits for readers need seq_cst.
// RUN: %unfence relax %s --bound=3 | FileCheck %s --implicit-check-not="load on 'readers" \
// RUN:   --implicit-check-not=withheld
// CHECK: fetch_sub on 'readers[now]' can be release
#include <unfence/unfence.hpp>

#include <atomic>
#include <vector>

class Cell {
  std::atomic<int *> current{new int(0)};
  std::atomic<unsigned> phase{0}, readers[2]{};
  std::vector<int *> retired;

public:
  void store(int value) {
    retired.push_back(current.exchange(new int(value)));
    if (retired.size() < 100) return;
    const unsigned now = phase.load();
    while (readers[now ^ 1].load()) continue;
    phase.store(now ^ 1);
    while (readers[now].load()) continue;
    for (const int *node : retired) delete node;
    retired.clear();
  }
  int load() {
    const unsigned now = phase.load();
    readers[now].fetch_add(1);
    const int value = *current.load();
    readers[now].fetch_sub(1);
    return value;
  }
};

UNFENCE_CHECK(cell) {
  return unfence::library<Cell>()
      .op("store", &Cell::store, unfence::on_thread("writer"))
      .op("load", &Cell::load, unfence::on_thread("reader"))
      .refines(unfence::spec::cell());
}
