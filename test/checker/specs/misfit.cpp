// A spec that does not fit is one short error.
// RUN: not %clangxx -std=c++20 -fsyntax-only -I%unfence_include -DTYPES %s 2>&1 \
// RUN:   | FileCheck %s --check-prefix=TYPES --implicit-check-not=error:
// RUN: %exits 2 %unfence check %s --filter=name 2>&1 | FileCheck %s --check-prefix=NAME
// RUN: %exits 2 %unfence check %s --filter=half --calls=unlock:1 2>&1 \
// RUN:   | FileCheck %s --check-prefix=HALF
#include <unfence/unfence.hpp>

using namespace unfence::spec;
struct Empty {
  void call() {}
};

// NAME: in check 'name': mutex() has no op 'release'; its ops are 'lock', 'try_lock' and 'unlock'
UNFENCE_CHECK(name) {
  return unfence::library<Empty>()
      .op("lock", &Empty::call)
      .op("release", &Empty::call)
      .refines(mutex());
}
// HALF: --calls names 'unlock', which counts as part of its lock's call
UNFENCE_CHECK(half) {
  return unfence::library<Empty>()
      .op("lock", &Empty::call)
      .op("unlock", &Empty::call)
      .refines(mutex());
}

#ifdef TYPES
void misuse(unfence::library<Empty> library) {
  // TYPES-DAG: error: {{.*}}an op must take the object, or the object and an int
  library.op("a", [](Empty &, int, int) {});
  // TYPES-DAG: error: {{.*}}an op must return void, bool, int or std::optional<int>
  library.op("b", [](Empty &) { return "text"; });
  // TYPES-DAG: error: {{.*}}a set-up must take only the object
  library.setup([] {});
  // TYPES-DAG: error: {{.*}}refines() takes a spec
  library.refines(queue);
  // TYPES-DAG: error: {{.*}}a model's op must take the model, or the model and an int
  library.refines(sequential<Empty>().op("a", [] {}));
  // TYPES-DAG: error: {{.*}}a predicate must take one or two
  library.refines(predicate([](int) { return true; }));
  // TYPES-DAG: error: no member named 'capacity'
  library.refines(set().capacity(2));
}
#endif
