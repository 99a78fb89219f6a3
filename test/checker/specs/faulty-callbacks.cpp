// A model or a predicate that goes wrong is no verdict on the library.
// RUN: %exits 2 %unfence relax %s --bound=2 | FileCheck %s
#include <unfence/unfence.hpp>

#include <atomic>
#include <cassert>

using namespace unfence::spec;
using Int = std::atomic<int>;
using unfence::calls;

template <typename Spec> unfence::check against(Spec spec) {
  return unfence::library<Int>().op("next", [](Int &x) { return x++; }).refines(spec);
}

UNFENCE_CHECK(atomic) {
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} the model uses an atomic
  return against(sequential<Int>().op("next", [](Int &x) { return x++; }));
}
UNFENCE_CHECK(assertion) {
  return against(sequential<int>().op("next", [](int &x) {
    // CHECK-DAG: :[[@LINE+1]]:{{.*}} the model fails: {{.*}}x == 0
    assert(x == 0);
    return x++;
  }));
}
UNFENCE_CHECK(captured) {
  int *shared = new int(1);
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} the predicate uses memory that is neither its own nor constexpr
  return against(predicate([shared](const calls &) { return *shared == 1; }));
}
UNFENCE_CHECK(misspelt) {
  // CHECK-DAG: the predicate fails: is() was given a name that no op has
  return against(predicate([](const calls &all) { return !all[0].is("nxet"); }));
}
// CHECK-NOT: [refinement]
