// A carry needs no branch. A window opens there all the same, and long runs judge what is read.
// RUN: %unfence relax %s --bound=3 | FileCheck %s
// RUN: %exits 1 %unfence check %s --budget=2000 -- -DTORN | FileCheck %s --check-prefix=TORN
// TORN: [refinement]
#include <unfence/unfence.hpp>

#include <atomic>

class Clock {
  static constexpr unsigned base = 1000;
  std::atomic<unsigned> before{0}, low{0}, after{0};
  unsigned ticks = 0;

public:
  void tick() {
    ++ticks;
    // CHECK: 'before' can be relaxed
    before.store(ticks / base);
    // CHECK: 'low' can be release
    low.store(ticks % base);
    // CHECK: 'after' can be release
    after.store(ticks / base);
  }
  unsigned read() {
    for (;;) {
      // CHECK: 'after' can be acquire
      const unsigned high = after.load();
      // CHECK: 'low' can be acquire
      const unsigned rest = low.load();
#ifndef TORN
      // CHECK: 'before' can be relaxed
      if (before.load() != high) continue;
#endif
      return high * base + rest;
    }
  }
};

UNFENCE_CHECK(clock) {
  return unfence::library<Clock>()
      .op("increment", &Clock::tick, unfence::on_thread("writer"))
      .op("read", &Clock::read)
      .refines(unfence::spec::counter());
}
