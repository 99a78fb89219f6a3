// Boost.Atomic has orders of its own, with other values.
// RUN: %sites fix %s acq_rel,acquire | grep -v '//' | FileCheck %s
#include <boost/atomic/atomic.hpp>

boost::atomic<int> x;

int main() {
  int e = 0;
  // CHECK: x.store(1, boost::memory_order_release);
  x.store(1, boost::memory_order_seq_cst);
  // CHECK-NEXT: x.compare_exchange_strong(e, 2, boost::memory_order_acq_rel);
  x.compare_exchange_strong(e, 2);
  // CHECK-NEXT: return x.load(boost::memory_order_acquire) - 1;
  return x - 1;
}
