// RUN: %verified
// RUN: %violation -DUNJOINED | grep 'std::terminate'
#include <cassert>
#include <memory>
#include <mutex>
#include <shared_mutex>
#include <thread>

int main() {
  std::once_flag once;
  std::shared_mutex mutex;
  int runs = 0;
  auto shared = std::make_shared<int>(0);
  std::weak_ptr<int> weak = shared;
  {
    std::jthread writer([&, shared] {
      std::call_once(once, [&] { runs++; });
      std::lock_guard lock(mutex);
      *shared = 1;
    });
    assert(writer.get_id() != std::this_thread::get_id());
    std::call_once(once, [&] { runs++; });
    {
      std::shared_lock lock(mutex);
      assert(runs == 1 && *shared <= 1);
    }
    shared.reset();
  }
  assert(weak.expired() && std::thread::hardware_concurrency() == 4);
#ifdef UNJOINED
  std::thread([] {});
#endif
}
