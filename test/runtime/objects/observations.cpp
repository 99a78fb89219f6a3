// Outcomes are listed, and a condition that never holds is not possible.
// RUN: %unfence check %s --format=json -- -DORDER=__ATOMIC_RELAXED | FileCheck %s --check-prefix=WEAK
// RUN: %exits 1 %unfence check %s -- -DORDER=__ATOMIC_SEQ_CST | FileCheck %s --check-prefix=STRONG
// WEAK: "verdict": "verified"
// STRONG: observations.cpp:[[@LINE+21]]:{{[0-9]+}}: error: holds in no execution, though it should be possible: both miss
#include <unfence/observe.hpp>

#include <pthread.h>

static int x, y, left, right;

static void *peer(void *) {
  __atomic_store_n(&y, 1, ORDER);
  right = __atomic_load_n(&x, ORDER);
  return nullptr;
}

int main() {
  pthread_t thread;
  pthread_create(&thread, nullptr, peer, nullptr);
  __atomic_store_n(&x, 1, ORDER);
  left = __atomic_load_n(&y, ORDER);
  pthread_join(thread, nullptr);
  unfence::observe("left", left);
  unfence::observe("right", right);
  unfence::possibly(left + right == 0, "both miss");
}
