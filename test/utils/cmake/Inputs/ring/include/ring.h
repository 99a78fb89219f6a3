// A ring for one producer and one consumer, with the default memory orders.
#pragma once

#include <atomic>

class Ring {
  std::atomic<unsigned> head_{0}, tail_{0};
  int slots_[RING_SLOTS];

public:
  void push(int value) {
    const unsigned tail = tail_.load();
    while (tail - head_.load() == RING_SLOTS) {
    }
    slots_[tail % RING_SLOTS] = value;
    tail_.store(tail + 1);
  }
  int pop();
};
