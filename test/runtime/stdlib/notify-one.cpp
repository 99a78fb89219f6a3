// notify_one wakes one waiter, whatever the size of the atomic.
// RUN: %violation -DTYPE=bool -DNOTIFY=notify_one | grep '"hang"'
// RUN: %violation -DTYPE=long -DNOTIFY=notify_one | grep '"hang"'
// RUN: %violation -DTYPE=Pair -DNOTIFY=notify_one | grep '"hang"'
// RUN: %verified -DTYPE=Pair -DNOTIFY=notify_all
#include <atomic>
#include <pthread.h>

struct Pair {
  char first, second = 0;
};
static std::atomic<TYPE> flag{TYPE{0}};

static void *wait(void *) {
  flag.wait(TYPE{0});
  return nullptr;
}

int main() {
  pthread_t threads[2];
  for (pthread_t &thread : threads) pthread_create(&thread, nullptr, wait, nullptr);
  flag = TYPE{1};
  flag.NOTIFY();
  for (pthread_t thread : threads) pthread_join(thread, nullptr);
}
