// Constructors, destructors, their private helpers, other classes and a main beside a check
// withhold nothing.
// RUN: %relax --bound=3 %s | %withheld | FileCheck %s
#include "Inputs/threads.h"

#include <unfence/unfence.hpp>

template <class T> class Counter {
public:
  Counter() { reset(); }
  explicit Counter(T start) { next.store(start); }
  ~Counter() { drain(); }
  void reset() { next.store(next.load() & 0); }
  T take() { return next.fetch_add(1); }

private:
  void drain() { next.exchange(0); }
  std::atomic<T> next{0};
};

template <class Other> struct Unrelated {
  std::atomic<int> next{0};
  Unrelated<Other *> *other;
  int take() { return 0; }
  void clear() { next.store(other->next.exchange(other->take())); }
};

UNFENCE_CHECK(counter) {
  return unfence::library<Counter<int>>()
      .op("increment", [](Counter<int> &counter) { return counter.take(); })
      .refines(unfence::spec::counter());
}

void demonstrate(Counter<long> &counter) { counter.take(); }
int main() {
  Counter<long> counter(3);
  demonstrate(counter);
}

// CHECK: next rmw relaxed
// CHECK: exact
