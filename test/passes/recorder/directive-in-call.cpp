// Another configuration has other arguments, so no edit is right for both.
// RUN: %sites fix %s relaxed | grep -v '//' | FileCheck %s
#include <atomic>

std::atomic<int> x;

int main() {
  // CHECK: x.store(0, std::memory_order_relaxed);
  x.store(0);
  // CHECK: #endif
  // CHECK-NEXT: {{^ *}});
  return x.load(
#ifdef WEAK
      std::memory_order_relaxed
#endif
  );
}
