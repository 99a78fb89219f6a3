// An atomic decides a branch through a call, a plain field and a result.
// RUN: %relax %s -- -DLIMIT=9 | %withheld | FileCheck %s
// RUN: %relax %s -- -DLIMIT=1 | %withheld | FileCheck %s --check-prefix=EXACT
#include "Inputs/threads.h"

struct Gauge {
  std::atomic<int> level{0};
  int cached = 0, data = 0;
  void remember(int seen) { cached = seen; }
  bool full() const { return cached == LIMIT; }
  void produce() {
    data = 1;
    level.store(1);
  }
  void consume() {
    remember(level.load());
    if (full()) data = 2;
  }
};
int main() {
  Gauge gauge;
  together([&] { gauge.produce(); }, [&] { gauge.consume(); });
}

// CHECK: level store seq_cst
// CHECK-NEXT: level load seq_cst

// EXACT: level store release
// EXACT-NEXT: level load acquire
// EXACT-NEXT: exact
