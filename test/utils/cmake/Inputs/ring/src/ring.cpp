#include "ring.h"

#ifndef BUILDING_RING
#error "this file needs its own target's flags"
#endif

int Ring::pop() {
  const unsigned head = head_.load();
  while (tail_.load() == head) {
  }
  const int value = slots_[head % RING_SLOTS];
  head_.store(head + 1);
  return value;
}
