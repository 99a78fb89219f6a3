// The operators and the conversion of std::atomic become calls with the same value.
// RUN: %sites fix %s relaxed | grep -v '//' | FileCheck %s
#include <atomic>
#include <cassert>

std::atomic<int> x, y, *p = &x;
std::atomic<unsigned char> small{255};
std::atomic<bool> done;
int cells[2];
std::atomic<int *> cursor{cells};

struct Ticket {
  // CHECK: int number = y.fetch_add(1, std::memory_order_relaxed);
  int number = y++;
};

// CHECK: template <typename T> void bump(T &any) { ++any; }
template <typename T> void bump(T &any) { ++any; }

int main() {
  // CHECK: x.store(1, std::memory_order_relaxed);
  x = 1;
  // CHECK-NEXT: y.store(+x.load(std::memory_order_relaxed), std::memory_order_relaxed);
  y = +x;
  // CHECK-NEXT: (*p).fetch_add(1, std::memory_order_relaxed);
  ++*p;
  // CHECK-NEXT: assert(x.fetch_sub(1, std::memory_order_relaxed) == 2);
  assert(x-- == 2);
  // CHECK-NEXT: assert((static_cast<int>(x.fetch_add(4, std::memory_order_relaxed) + 4U)) == 5);
  assert((x += 4) == 5);
  // CHECK-NEXT: assert(static_cast<unsigned char>(small.fetch_add(1, std::memory_order_relaxed) + 1) == 0);
  assert(++small == 0);
  // CHECK-NEXT: assert((cursor.fetch_add(1, std::memory_order_relaxed) + 1) == cells + 1);
  assert(++cursor == cells + 1);
  // CHECK-NEXT: x.fetch_and(y.load(std::memory_order_relaxed), std::memory_order_relaxed);
  x &= y;
  // CHECK-NEXT: while (!done.load(std::memory_order_relaxed)) done.store(true, std::memory_order_relaxed);
  while (!done) done = true;
  // CHECK-NEXT: int r = x = 3;
  int r = x = 3;
  // CHECK-NEXT: p[r++ - 3] = r;
  p[r++ - 3] = r;
  bump(x);
  return Ticket().number - 1;
}
