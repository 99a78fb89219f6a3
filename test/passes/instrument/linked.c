// Translation units share the sites of a header, by whatever path they reach it.
// RUN: %sites list %s %S/Inputs/other.c -- -isystem %S/Inputs | FileCheck %s --implicit-check-not=size=
// CHECK: shared.h:2:47 load seq_cst atomic_load(a) size=4 system editable
// CHECK: shared.h:3:82 load acquire {{.*}} pinned: this order differs between the instances
#define ORDER memory_order_acquire
#include <shared.h>
int one(atomic_int *a) { return get(a) + get_configured(a); }
