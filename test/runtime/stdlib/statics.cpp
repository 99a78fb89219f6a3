// RUN: %verified
// RUN: %violation -fno-threadsafe-statics | grep '"data-race"'
#include <cassert>
#include <new>
#include <pthread.h>

static int constructed;

struct Shared {
  Shared() : value(++constructed) {}
  int value;
};

struct alignas(128) Local {
  ~Local() { ++*destroyed; }
  int *destroyed = nullptr;
};

static void *work(void *destroyed) {
  static Shared shared;
  thread_local Local local;
  assert(shared.value == 1 && !local.destroyed);
  assert(reinterpret_cast<unsigned long>(&local) % 128 == 0);
  local.destroyed = static_cast<int *>(destroyed);
  return nullptr;
}

int main() {
  int destroyed[2] = {};
  pthread_t threads[2];
  for (int i = 0; i < 2; i++) pthread_create(&threads[i], nullptr, work, &destroyed[i]);
  for (pthread_t thread : threads) pthread_join(thread, nullptr);
  assert(destroyed[0] == 1 && destroyed[1] == 1);

  Local *aligned = new (std::nothrow) Local{destroyed};
  assert(reinterpret_cast<unsigned long>(aligned) % 128 == 0);
  delete aligned;
}
