// A result covers the build with NDEBUG too, and leaves that build its acquire.
// RUN: rm -rf %t && mkdir %t && %unfence relax %s --save=%t/result.json
// DEFINE: %{apply} = %clang %plugin %{with}apply=%t/result.json -S -emit-llvm %s -o -
// RUN: %{apply} -DNDEBUG 2>&1 | FileCheck %s --implicit-check-not=seq_cst
// --implicit-check-not=warning: RUN: %{apply} 2>&1 | FileCheck %s --implicit-check-not=seq_cst
// --implicit-check-not=warning:
#include <pthread.h>
#include <stdatomic.h>

atomic_int refs = 2;
int data[2], total;

// CHECK: atomicrmw sub {{.*}} acq_rel
void *finish(void *slot) {
  *(int *)slot = 1;
  if (atomic_fetch_sub(&refs, 1) != 1) return 0;
#ifndef NDEBUG
  if (atomic_load(&refs) != 0) __builtin_trap();
#endif
  total = data[0] + data[1];
  return 0;
}

int main(void) {
  pthread_t other;
  pthread_create(&other, 0, finish, &data[0]);
  finish(&data[1]);
  pthread_join(other, 0);
}
