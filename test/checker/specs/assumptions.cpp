// A verdict states what it takes for granted about values and about calls that wait.
// RUN: %unfence check %s --budget=200 | FileCheck %s %no_assumption
#include <unfence/unfence.hpp>

#include <atomic>

using Number = std::atomic<int>;

// CHECK: verified: carries
// CHECK: assuming: the library does not inspect the values that it carries
// CHECK: assuming: nothing goes wrong where a 32-bit counter wraps round
UNFENCE_CHECK(carries) {
  return unfence::library<Number>(0)
      .op("exchange", [](Number &x, int value) { return x.exchange(value); })
      .refines(unfence::spec::cell());
}

// CHECK: verified: takes_none
// CHECK: assuming: nothing goes wrong where a 32-bit counter wraps round
UNFENCE_CHECK(takes_none) {
  return unfence::library<Number>(0)
      .op("increment", [](Number &x) { return x++; })
      .refines(unfence::spec::counter());
}

// CHECK: verified: never_waits
// CHECK: assuming: calls return the right results in longer clients
// CHECK: assuming: nothing goes wrong where a 32-bit counter wraps round
UNFENCE_CHECK(never_waits) {
  return unfence::library<Number>(0).op("next", [](Number &x) { return x++; });
}

// CHECK: verified: waits_late
// CHECK: assuming: calls return the right results in longer clients
// CHECK: assuming: nothing goes wrong where a 32-bit counter wraps round
// CHECK: assuming: calls of 'next' that wait for ever in longer clients are meant to
UNFENCE_CHECK(waits_late) {
  return unfence::library<Number>(0).op("next", [](Number &x) {
    if (x++ >= 100)
      while (x.load() != 0) continue;
  });
}
