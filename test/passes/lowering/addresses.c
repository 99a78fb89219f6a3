// RUN: %lower | FileCheck %s --implicit-check-not='call void @__unfence_address'
#include <stdint.h>
#define KEEP __attribute__((noinline))

// CHECK-LABEL: define internal i32 @ordered(
// CHECK: call void @__unfence_address_order(
// CHECK: call void @__unfence_address_order(
KEEP int ordered(char *a, char *b, char *c) { return (a < b) + ((uintptr_t)a < (uintptr_t)c); }

// CHECK-LABEL: define internal i64 @bucket(
// CHECK: [[UNTAGGED:%[0-9]+]] = and i64 %key, [[#0xFFFFFFFFFFFF]]
// CHECK: call void @__unfence_address_bits(i64 [[UNTAGGED]])
KEEP uintptr_t bucket(uintptr_t key) { return key % 13; }

// CHECK-LABEL: define internal i32 @stored(
// CHECK: call void @__unfence_address_order(
KEEP int stored(uintptr_t *keys) { return keys[0] < __atomic_load_n(&keys[1], 0); }

// CHECK-LABEL: define internal i64 @relative(
// CHECK: call void @__unfence_address_order(
// Both sides if they are far apart, then the difference, which is divided.
// CHECK-COUNT-3: call void @__unfence_address_bits(
KEEP uintptr_t relative(int *a, int *b) { return b - a; }

// CHECK-LABEL: define internal i64 @ordinary(
KEEP uintptr_t ordinary(int *a, int *b, int count) {
  for (int *p = a; p < a + count; p++) *p = 0;
  return ((uintptr_t)a & 7) * 5 + (uintptr_t)b % 64 + ((uintptr_t)b >> 48);
}

int main(int argc, char **argv) {
  return ordered(argv[0], argv[1], argv[2]) + bucket((uintptr_t)argv + 8) + stored((uintptr_t *)argv) +
         relative((int *)argv[0], (int *)argv[1]) + ordinary((int *)argv[0], (int *)argv[1], argc);
}
