// RUN: %exits 1 %unfence check %s --bound=4 --format=json | %summarize | FileCheck %s
#include <unfence/unfence.hpp>

#include <atomic>
#include <optional>

using enum std::memory_order;
using namespace unfence::spec;
using Int = std::atomic<int>;

template <std::memory_order Load> unfence::library<Int> a_cell() {
  return unfence::library<Int>(1)
      .op("store", [](Int &x, int v) { x.store(v, release); })
      .op("load", [](Int &x) { return x.load(Load); })
      .refines(cell());
}
// CHECK-DAG: check cell_right verified
UNFENCE_CHECK(cell_right) {
  return a_cell<acquire>()
      .op("exchange", [](Int &x, int v) { return x.exchange(v, acq_rel); })
      .setup([](Int &x) { x = 2; });
}
// CHECK-DAG: check cell_relaxed violation kind=refinement bound=2
UNFENCE_CHECK(cell_relaxed) { return a_cell<relaxed>(); }
// CHECK-DAG: check cell_split violation kind=refinement bound=2
UNFENCE_CHECK(cell_split) {
  return a_cell<acquire>().op("exchange", [](Int &x, int v) {
    const int old = x.load();
    x.store(v);
    return old;
  });
}

// CHECK-DAG: check counter_right verified
UNFENCE_CHECK(counter_right) {
  return unfence::library<Int>()
      .setup([](Int &x) { x = 40; })
      .op("increment", [](Int &x) { return x.fetch_add(1, relaxed); })
      .op("decrement", [](Int &x) { x.fetch_sub(1, relaxed); })
      .op("read", [](Int &x) { return x.load(relaxed); })
      .refines(counter());
}
// CHECK-DAG: check counter_loses violation kind=refinement bound=3
UNFENCE_CHECK(counter_loses) {
  return unfence::library<Int>()
      .op("increment", [](Int &x) { x.store(x.load() + 1); })
      .op("read", [](Int &x) { return x.load(); })
      .refines(counter());
}

/// Returns 0, 2, 1, 3, ... even one call at a time.
static unfence::check shuffled(counter_spec spec) {
  return unfence::library<Int>()
      .op("increment",
          [](Int &x) {
            const int count = x.fetch_add(1);
            return count == 1 ? 2 : count == 2 ? 1 : count;
          })
      .refines(spec);
}
/// A network with four wires, on which results drift further than with two.
struct Wide {
  Int balancer{0}, counters[4]{0, 1, 2, 3};
  int increment() { return counters[balancer.fetch_add(1) % 4].fetch_add(4); }
};
// CHECK-DAG: check quiescent_skips violation kind=refinement bound=2
UNFENCE_CHECK(quiescent_skips) { return shuffled(counter().quiescent()); }
// CHECK-DAG: check quantitative_skips violation kind=refinement bound=2
UNFENCE_CHECK(quantitative_skips) { return shuffled(counter().quantitative()); }
// CHECK-DAG: check quiescent_wide verified
UNFENCE_CHECK(quiescent_wide) {
  return unfence::library<Wide>().op("increment", &Wide::increment).refines(counter().quiescent());
}

/// Pairs calls by ticket, and waits for the partner.
template <std::memory_order Store, int Partner> struct Rendezvous {
  Int tickets{0}, slots[8]{};
  int exchange(int value) {
    const int ticket = tickets.fetch_add(1, relaxed);
    slots[ticket].store(value, ticket % 2 == 0 ? release : Store);
    for (;;)
      if (const int got = slots[ticket ^ Partner].load(acquire)) return got;
  }
  static unfence::check declare() {
    return unfence::library<Rendezvous>()
        .op("exchange", &Rendezvous::exchange)
        .refines(exchanger());
  }
};
// CHECK-DAG: check exchanger_right verified
UNFENCE_CHECK(exchanger_right) { return Rendezvous<release, 1>::declare(); }
// CHECK-DAG: check exchanger_one_way violation kind=refinement bound=2
UNFENCE_CHECK(exchanger_one_way) { return Rendezvous<relaxed, 1>::declare(); }
// CHECK-DAG: check exchanger_misses violation kind=hang bound=2
UNFENCE_CHECK(exchanger_misses) { return Rendezvous<release, 2>::declare(); }
// CHECK-DAG: check exchanger_own_value violation kind=refinement bound=1
UNFENCE_CHECK(exchanger_own_value) { return Rendezvous<release, 0>::declare(); }
