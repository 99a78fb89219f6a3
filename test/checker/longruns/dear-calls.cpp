// A long set-up does not shorten the runs, and runs that long calls cut short justify nothing.
// RUN: %unfence relax %s --bound=2 -- -DSET_UP=500000 -DCALL=1 | FileCheck %s --check-prefix=SET-UP
// SET-UP: can be relaxed
// SET-UP: sampled runs of up to 4,096 calls
// RUN: %unfence relax %s --bound=2 -- -DSET_UP=0 -DCALL=4000 \
// RUN:   | FileCheck %s --check-prefix=CALL --implicit-check-not=warning:
// CALL: 1 order is withheld: the set-up or the calls are so long that a run makes only
#include <unfence/unfence.hpp>

#include <atomic>
#include <vector>

class Counter {
  std::atomic<int> count{0};
  std::vector<int> table = std::vector<int>(CALL);
  std::vector<long> unused = std::vector<long>(SET_UP, 1);

public:
  int increment() {
    int step = 1;
    for (const int entry : table) step += entry;
    return count.fetch_add(step);
  }
};

UNFENCE_CHECK(counter) {
  return unfence::library<Counter>()
      .op("increment", &Counter::increment)
      .refines(unfence::spec::counter());
}
