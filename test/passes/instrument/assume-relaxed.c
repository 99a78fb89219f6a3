// The plain accesses that the user names become relaxed atomics, and no others.
// RUN: %clang -g -O1 -Xclang -disable-llvm-passes -c -emit-llvm %s -o %t.bc
// RUN: opt -load-pass-plugin %unfence_pass -S %t.bc \
// RUN:   -passes='unfence<volatile-as-relaxed;assume-relaxed=payload;assume-relaxed=assume-relaxed.c:21>' \
// RUN:   | FileCheck %s
// RUN: not opt -load-pass-plugin %unfence_pass -passes='unfence<assume-relaxed=absent>' \
// RUN:   -disable-output %t.bc 2>&1 | FileCheck %s --check-prefix=ABSENT
// ABSENT: 'absent' names no plain access

struct triple {
  int a, b, c;
};
struct slot {
  struct triple payload;
  int other;
};
volatile long flag;
short by_line;

void test(struct slot *slot, struct triple *out) {
  by_line = 1;
  flag = 2;
  *out = slot->payload;
  slot->other = 3;
}
void (*volatile keep)(struct slot *, struct triple *) = test;
int main(void) { return !keep; }
// CHECK-LABEL: define {{.*}}@test(
// CHECK: call void @__unfence_store(ptr @by_line, i32 2, i64 1, i64 0, i32 0,
// CHECK: call void @__unfence_store(ptr @flag, i32 8, i64 2, i64 0, i32 0,
// CHECK-COUNT-3: call i128 @__unfence_load(ptr %{{.*}}, i32 4, i32 0,
// CHECK-NOT: call void @__unfence_store
// CHECK: ret void
