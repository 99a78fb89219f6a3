// What the user asks unfence to assume is stated with the verdict.
// RUN: %exits 1 %unfence check %s
// RUN: %unfence check %s --assume-relaxed=hits | FileCheck %s --check-prefix=NAMED
// NAMED: verified: main
// NAMED: assuming: plain accesses of 'hits' are relaxed atomics
// RUN: %unfence check %s --volatile-as-relaxed --format=json -- -DKIND=volatile | FileCheck %s
// CHECK:      "assumptions": [
// CHECK-NEXT: "volatile accesses are relaxed atomics
#include <pthread.h>

#ifndef KIND
#define KIND
#endif
static KIND int hits;

static void *other(void *arg) {
  hits = 1;
  return arg;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, other, 0);
  hits = 2;
  pthread_join(thread, 0);
}
