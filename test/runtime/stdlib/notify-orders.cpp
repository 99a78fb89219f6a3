// A notification is good only for a store that happens before it, so `stored` keeps its orders.
// RUN: %unfence relax %s --format=json | %summarize | FileCheck %s
// It does not synchronise with the waiter.
// RUN: %violation -DPUBLISH | grep '"data-race"'
#include <atomic>
#include <pthread.h>

static std::atomic<bool> flag, stored;
static int data;

static void *store(void *) {
  data = 1;
  flag.store(true, std::memory_order_relaxed);
  // CHECK: notify-orders.cpp:[[#@LINE+1]] {{.*}} -> release
  stored.store(true);
  return nullptr;
}

static void *notify(void *) {
  // CHECK: notify-orders.cpp:[[#@LINE+1]] {{.*}} -> acquire
  while (!stored.load()) {
  }
  flag.notify_one();
  return nullptr;
}

int main() {
  pthread_t threads[2];
  pthread_create(&threads[0], nullptr, store, nullptr);
  pthread_create(&threads[1], nullptr, notify, nullptr);
  flag.wait(false, std::memory_order_relaxed);
#ifdef PUBLISH
  data = 2;
#endif
  for (pthread_t thread : threads) pthread_join(thread, nullptr);
}
