// A value that an untaken branch hands on keeps the atomic that it came from.
// RUN: %relax %s -- -DLIMIT=9 | %withheld | FileCheck %s
// RUN: %relax %s -- -DLIMIT=2 | %withheld | FileCheck %s --check-prefix=EXACT
#include "Inputs/threads.h"

int first, second, calls, total;
std::atomic<int *> spare{&first};

void consume() {
  int *loaded = spare.load(), *used = &first;
  if (++calls == LIMIT) used = loaded;
  total += *used;
}
void produce() {
  second = 1;
  spare.store(&second);
}
int main() { together(produce, [] { consume(), consume(); }); }

// CHECK: spare load seq_cst
// CHECK-NEXT: spare store seq_cst

// EXACT: spare load acquire
// EXACT-NEXT: spare store release
// EXACT-NEXT: exact
