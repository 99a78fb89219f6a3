#include <atomic>
#include <memory>
#include <thread>

std::atomic<int> ready;

int main() {
  auto data = std::make_shared<int>();
  std::thread writer([data] {
    *data = 1;
    ready.store(1, std::memory_order_relaxed);
    ready.notify_one();
  });
  ready.wait(0, std::memory_order_relaxed);
  const int seen = *data;
  writer.join();
  return seen - 1;
}
