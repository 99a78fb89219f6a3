// RUN: %verified -DATOMIC=int
// RUN: %violation -DATOMIC=bool -DNO_NOTIFY | grep '"hang"'
// RUN: %verified -DATOMIC=bool
// RUN: %verified -DLATCH
// RUN: %verified -DSEMAPHORE
// RUN: %verified -DBARRIER | grep 'orders inside std::barrier are those of libstdc++'
#include <atomic>
#include <barrier>
#include <cassert>
#include <latch>
#include <semaphore>
#include <thread>

static int data;

template <typename Signal, typename Wait> static void handOver(Signal signal, Wait wait) {
  std::thread sender([&] {
    data = 1;
    signal();
  });
  wait();
  assert(data == 1);
  sender.join();
}

int main() {
#if defined(ATOMIC)
  alignas(64) std::atomic<ATOMIC> flag, other;
  handOver(
      [&] {
        flag.store(1, std::memory_order_release);
        other.notify_all();
#ifndef NO_NOTIFY
        flag.notify_one();
#endif
      },
      [&] { flag.wait(0, std::memory_order_acquire); });
#elif defined(LATCH)
  std::latch latch(1);
  handOver([&] { latch.count_down(); }, [&] { latch.wait(); });
#elif defined(SEMAPHORE)
  std::binary_semaphore semaphore(0);
  handOver([&] { semaphore.release(); }, [&] { semaphore.acquire(); });
#elif defined(BARRIER)
  std::barrier barrier(2);
  handOver([&] { (void)barrier.arrive(); }, [&] { barrier.arrive_and_wait(); });
#endif
}
