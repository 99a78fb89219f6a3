// A test reports its edge only if that is watched, with the increments that would flip it. The
// bytes of the edges are no variable of the program's, and an assertion has no edge.
// RUN: %clang -O1 -Xclang -disable-llvm-passes -g -S -emit-llvm %s -o - \
// RUN:   | opt -load-pass-plugin %unfence_pass -passes=unfence -S | FileCheck %s
#include <assert.h>

_Atomic unsigned count;
int data;

int main(void) {
  const unsigned seen = count;
  assert(seen < 5000);
  if (__builtin_expect(seen % 1000 == 7, 0)) data = 1;
}

// CHECK: @__unfence_module = {{.*}} ptr @unfence.watched, i64 2 }
// CHECK-NOT: c"unfence.watched
// CHECK-LABEL: define {{.*}} @main(
// CHECK: [[REST:%.*]] = urem i32 {{.*}}, 1000
// CHECK: getelementptr i8, ptr @unfence.watched
// CHECK-NEXT: load i8
// CHECK-NEXT: icmp ne i8
// CHECK-NEXT: br i1
// CHECK: [[WIDE:%.*]] = zext i32 [[REST]] to i64
// CHECK: sub i64 7, [[WIDE]]
// CHECK: call void @__unfence_branch(
// CHECK-NOT: call void @__unfence_branch(
