// Templates, members and lambdas get each offer once; constexpr functions get none.
// RUN: %sites insert %s | grep -v '//' | FileCheck %s --implicit-check-not=thread_fence
#include <atomic>

std::atomic<int> x;

template <typename T> struct Box {
  T get() {
    // CHECK: std::atomic_thread_fence(std::memory_order_seq_cst);
    // CHECK-NEXT: if (x.load()) {
    // CHECK-NEXT: std::atomic_thread_fence
    // CHECK-NEXT: x.store(0);
    // CHECK-NEXT: std::atomic_thread_fence
    // CHECK-NEXT: }
    // CHECK-NEXT: std::atomic_thread_fence
    if (x.load()) {
      x.store(0);
    }
    return T();
  }
};

constexpr int maybe(bool really) { return really ? x.load() : 0; }
static_assert(maybe(false) == 0);

int main() {
  // CHECK: auto read = [](auto) { std::atomic_thread_fence(std::memory_order_seq_cst); return x.load(); };
  auto read = [](auto) { return x.load(); };
  return Box<int>().get() + Box<char>().get() + read(1) + read(1L) + maybe(true);
}
