// Calls may compare their addresses, and calls on one thread have the same stack addresses.
// RUN: %exits 1 %unfence check %s --bound=2 --format=json | %summarize | FileCheck %s
// CHECK-DAG: check heap_order violation kind=assertion bound=2
// CHECK-DAG: check same_stack violation kind=assertion bound=2
#include <unfence/unfence.hpp>

#include <assert.h>

struct Counter {
  char *last = nullptr;
  int count = 0, zero = 0;

  char *replace(char *mine) { return __atomic_exchange_n(&last, mine, __ATOMIC_ACQ_REL); }
  int next() { return __atomic_fetch_add(&count, 1, __ATOMIC_RELAXED); }
};

template <typename F> static unfence::check counting(F increment) {
  return unfence::library<Counter>().op("increment", increment).refines(unfence::spec::counter());
}

UNFENCE_CHECK(heap_order) {
  return counting([](Counter &c) {
    char *mine = new char;
    if (char *old = c.replace(mine)) {
      __atomic_fetch_or(&c.zero, 0, __ATOMIC_RELAXED);
      assert(old < mine);
    }
    return c.next();
  });
}

UNFENCE_CHECK(same_stack) {
  return counting([](Counter &c) {
    char mine;
    assert(c.replace(&mine) != &mine);
    return c.next();
  });
}
