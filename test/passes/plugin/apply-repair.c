// The fence that a repair inserts is compiled in, also where the header is a system header.
// RUN: %{fresh}
// RUN: %unfence repair %s --save=result.json -- -I.
// RUN: %clang %plugin %{with}apply=result.json -isystem . -O1 -S -emit-llvm %s -o - \
// RUN:   | FileCheck %s --implicit-check-not=unfence-fence
// CHECK-LABEL: @second(
// CHECK: store atomic {{.*}} monotonic
// CHECK-NEXT: fence seq_cst
// CHECK-NEXT: load atomic {{.*}} monotonic
#include <assert.h>
#include <dekker.h>
#include <pthread.h>

static atomic_int x, y;
static int seen;

void *second(void *unused) {
  seen = announce(&y, &x);
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, second, 0);
  int other = announce(&x, &y);
  pthread_join(thread, 0);
  assert(other || seen);
}
