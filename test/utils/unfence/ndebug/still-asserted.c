// Nothing races here, so only the second assertion can tell that the acquire is in the wrong place.
// RUN: %unfence check %s | FileCheck %s --check-prefix=DEBUG --implicit-check-not=NDEBUG
// DEBUG: verified: main,
// RUN: %exits 1 %unfence check %s --save-trace=%t.json -- -D NDEBUG | FileCheck %s
// CHECK: error: {{.*}}data == 1{{.*}} [assertion]
// CHECK: note: the code relies on an atomic operation inside an assert
// CHECK: verified: main,
// CHECK: violation: main (as with NDEBUG),
// RUN: %exits 1 %unfence replay %t.json | FileCheck %s --check-prefix=REPLAY
// REPLAY: error: {{.*}}data == 1{{.*}} [assertion]
// REPLAY: violation: main (as with NDEBUG),
// RUN: %unfence check %s -- -DNDEBUG -UNDEBUG | FileCheck %s --check-prefix=DEBUG
// RUN: %unfence repair %s | FileCheck %s --check-prefix=REPAIR
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

atomic_int ready, data;

void *publish(void *unused) {
  atomic_store_explicit(&data, 1, memory_order_relaxed);
  atomic_store_explicit(&ready, 1, memory_order_release);
  return unused;
}

int main(void) {
  pthread_t other;
  pthread_create(&other, 0, publish, 0);
  // REPAIR: :[[@LINE+1]]:{{.*}} must be acquire instead of relaxed
  if (atomic_load_explicit(&ready, memory_order_relaxed)) {
    assert(atomic_load_explicit(&ready, memory_order_acquire));
    assert(data == 1);
  }
  pthread_join(other, 0);
}
