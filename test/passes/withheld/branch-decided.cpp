// The atomic that decides an untaken branch stays as written at all its sites. Another does not.
// RUN: %relax %s -- -DLIMIT=9 | %withheld | FileCheck %s
// RUN: %relax %s -- -DLIMIT=1 | %withheld | FileCheck %s --check-prefix=EXACT
#include "Inputs/threads.h"

std::atomic<int> level, visits;
int data;

void produce() {
  data = 1;
  level.store(1);
  visits.fetch_add(1);
}
void consume() {
  visits.fetch_add(1);
  if (level.load() == LIMIT) data = 2;
}
int main() { together(produce, consume); }

// CHECK: level store seq_cst
// CHECK-NEXT: visits rmw relaxed
// CHECK-NEXT: visits rmw relaxed
// CHECK-NEXT: level load seq_cst
// CHECK-NEXT: branch at [[@LINE-8]]: no check takes
// CHECK: branches 1 of 2

// EXACT: level store release
// EXACT: level load acquire
// EXACT-NEXT: exact
// EXACT-NEXT: branches 2 of 2
