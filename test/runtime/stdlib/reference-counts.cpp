// Only the last owner synchronises with those that let go before it.
// RUN: %verified -DPOINTER=shared -DTHEN=
// RUN: %violation -DPOINTER=shared -DTHEN=LOCK | grep '"data-race"'
// RUN: %violation -DPOINTER=shared -DTHEN=FENCE | grep '"data-race"'
// RUN: %violation -DPOINTER=thrown -DTHEN=DROP | grep '"data-race"'
#include <atomic>
#include <exception>
#include <memory>
#include <pthread.h>

#define LOCK (void)std::weak_ptr(mine).lock(), data = 2
#define FENCE                                                                                      \
  if (mine.use_count() == 1) std::atomic_thread_fence(std::memory_order_acquire), data = 2
#define DROP (void)decltype(mine)(mine), data = 2

static int data;
static std::atomic<bool> dropped;

struct Reader {
  ~Reader() { data += 0; }
};
inline auto shared() { return std::make_shared<Reader>(); }
inline auto thrown() { return std::make_exception_ptr(1); }

static void *work(void *own) {
  data = 1;
  *static_cast<decltype(POINTER()) *>(own) = nullptr;
  dropped.store(true, std::memory_order_relaxed);
  return nullptr;
}

int main() {
  auto mine = POINTER(), theirs = mine;
  pthread_t thread;
  pthread_create(&thread, nullptr, work, &theirs);
  if (dropped.load(std::memory_order_relaxed)) {
    THEN;
  }
  mine = nullptr;
  pthread_join(thread, nullptr);
}
