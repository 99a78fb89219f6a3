// Back-off, failures, allocation and the compiler's own branches withhold nothing.
// RUN: %relax %s | %withheld | FileCheck %s
#include "Inputs/threads.h"

#include <cstdlib>
#include <stdexcept>

struct Backoff {
  int rounds = 1;
  void wait() {
    if (rounds < 1000000)
      rounds *= 2;
    else
      std::this_thread::yield();
  }
};
struct Item {
  int value = 1;
};
std::atomic<Item *> slot;

void produce(int count) {
  static int once = count;
  void *scratch = std::malloc(count);
  if (!scratch) return;
  delete[] new int[once];
  slot.store(new Item);
  std::free(scratch);
}
void consume() {
  Item *item;
  for (Backoff backoff; !(item = slot.load());) backoff.wait();
  if (item->value < 0) throw std::logic_error("negative");
  if (item->value > 5) std::abort();
  assert(item->value == 1 || item->value == 2);
  delete item;
}
int main() { together([] { produce(2); }, consume); }

// CHECK: slot store release
// CHECK-NEXT: slot load acquire
// CHECK-NEXT: exact
// CHECK-NEXT: branches 3 of 3
