// A weak compare-exchange that is not retried may fail for no reason.
// RUN: %exits 1 %unfence check %s -- -DWEAK=1 | FileCheck %s
// RUN: %unfence check %s -- -DWEAK=0
// CHECK: error: assertion failed: won
#include <assert.h>

static int word;

int main(void) {
  int expected = 0;
  int won = __atomic_compare_exchange_n(&word, &expected, 1, WEAK, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);
  assert(won);
}
