// A named object is followed into a callee, and the callee's other callers stay plain.
// RUN: %clang -g -O1 -Xclang -disable-llvm-passes -c -emit-llvm %s -o - \
// RUN:   | opt -load-pass-plugin %unfence_pass -S -passes='unfence<assume-relaxed=racy>' | FileCheck %s
int racy, guarded;

static void set(int *to) { *to = 1; }

// CHECK-LABEL: define {{.*}}@main(
int main(void) {
  // CHECK: call void @__unfence_store(ptr @racy, i32 4, i64 1, i64 0, i32 0,
  set(&racy);
  // CHECK: call void @__unfence_write(ptr @guarded, i64 4,
  set(&guarded);
}
