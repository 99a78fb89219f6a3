// Under clang -O2 no access is merged, dropped or speculated before it has its hook.
// RUN: %clang -O2 -g -fplugin=%unfence_clang -fpass-plugin=%unfence_pass -S -emit-llvm %s -o - \
// RUN:   | FileCheck %s --implicit-check-not=unfence-sites
#include <stdatomic.h>

atomic_int x;
int data;

// CHECK-LABEL: define {{.*}}@main(
int main(void) {
  // CHECK: call i128 @__unfence_load(ptr {{.*}}@x, i32 4, i32 8,
  atomic_load_explicit(&x, memory_order_relaxed);
  // CHECK: call void @__unfence_fence(i32 9,
  atomic_thread_fence(memory_order_acquire);
  // CHECK: call void @__unfence_fence(i32 10,
  atomic_thread_fence(memory_order_acquire);
  // CHECK: call void @__unfence_read(ptr {{.*}}@data, i64 4,
  int unused = data;
  // CHECK: call void @__unfence_store(ptr {{.*}}, i32 4, i64 1, i64 0, i32 11,
  atomic_int local;
  atomic_store(&local, 1);
}
