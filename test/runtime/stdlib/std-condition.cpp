// RUN: %verified
// RUN: %violation -DPATIENT | grep 'assertion failed: woken'
#include <cassert>
#include <condition_variable>
#include <mutex>
#include <thread>

int main() {
  using namespace std::chrono_literals;
  std::mutex mutex;
  std::condition_variable changed;
  bool ready = false;
  std::thread setter([&] {
    std::this_thread::sleep_for(1ms);
    std::lock_guard lock(mutex);
    ready = true;
    changed.notify_one();
  });
  {
    std::unique_lock lock(mutex);
    const bool woken = changed.wait_for(lock, 10s, [&] { return ready; });
    assert(woken == ready);
#ifdef PATIENT
    assert(woken);
#endif
    changed.wait(lock, [&] { return ready; });
  }
  setter.join();
}
