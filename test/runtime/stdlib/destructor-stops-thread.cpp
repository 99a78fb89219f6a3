// Static destructors run while other threads do, so one can stop and join a thread.
// RUN: %verified
#include <atomic>
#include <pthread.h>

static struct Service {
  std::atomic<bool> stop{false};
  pthread_t thread{};

  static void *serve(void *self) {
    static_cast<Service *>(self)->stop.wait(false);
    return nullptr;
  }
  Service() { pthread_create(&thread, nullptr, serve, this); }
  ~Service() {
    stop = true;
    stop.notify_one();
    pthread_join(thread, nullptr);
  }
} service;

int main() {}
