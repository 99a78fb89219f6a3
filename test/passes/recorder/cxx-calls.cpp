// Calls of <atomic> and of wrappers: defaults are written out, and names keep their style.
// RUN: %sites fix %s release,relaxed acq_rel,relaxed | grep -v '//' | FileCheck %s
#include <atomic>

namespace some {
using std::memory_order_relaxed;
using std::memory_order_seq_cst;
} // namespace some

constexpr auto Named = std::memory_order_seq_cst;
std::atomic<int> x;
std::atomic_flag flag;
int plain;

template <typename T> struct Cell {
  std::atomic<T> value;
  T get(std::memory_order order = std::memory_order_seq_cst) { return value.load(order); }
  bool swap(T &e, std::memory_order won, std::memory_order lost) {
    return value.compare_exchange_strong(e, T(), won, lost);
  }
  // CHECK: void set(T v) { value.store(v, std::memory_order_release); }
  void set(T v) { value.store(v); }
};

int main() {
  int e = 0;
  // CHECK: x.store(x.load(std::memory_order_relaxed), std::memory_order::release);
  x.store(x.load(), std::memory_order::seq_cst);
  // CHECK-NEXT: x.exchange(1, std::memory_order_release);
  x.exchange(1, Named);
  // CHECK-NEXT: x.store(x.load(some::memory_order_relaxed), std::memory_order_release);
  x.store(x.load(some::memory_order_seq_cst), some::memory_order_seq_cst);
  // CHECK-NEXT: x.compare_exchange_weak(e, 1, std::memory_order_release);
  x.compare_exchange_weak(e, 1);
  // CHECK-NEXT: x.compare_exchange_weak(e, 1, std::memory_order_release);
  x.compare_exchange_weak(e, 1, std::memory_order_acq_rel);
  // CHECK-NEXT: x.compare_exchange_strong(e, 1, std::memory_order_release, std::memory_order_relaxed);
  x.compare_exchange_strong(e, 1, std::memory_order_acq_rel, std::memory_order_acquire);
  // CHECK-NEXT: std::atomic_fetch_add_explicit(&x, 1, std::memory_order_release);
  std::atomic_fetch_add(&x, 1);
  // CHECK-NEXT: atomic_compare_exchange_weak_explicit(&x, &e, 1, std::memory_order_release, std::memory_order_relaxed);
  atomic_compare_exchange_weak(&x, &e, 1);
  // CHECK-NEXT: flag.test_and_set(std::memory_order_release), flag.clear(std::memory_order_release);
  flag.test_and_set(), flag.clear();
  // CHECK-NEXT: std::atomic_ref(plain).fetch_or(1, std::memory_order_release);
  std::atomic_ref(plain).fetch_or(1);
  // CHECK-NEXT: std::atomic_thread_fence(std::memory_order_release);
  std::atomic_thread_fence(std::memory_order_seq_cst);
  // CHECK-NEXT: {{\[}}](auto &a) { a.fetch_sub(1, std::memory_order_release); }(x);
  [](auto &a) { a.fetch_sub(1); }(x);

  Cell<int> a;
  Cell<double> b;
  a.set(1), b.set(1);
  // CHECK: a.get(std::memory_order_relaxed), b.get(std::memory_order_relaxed);
  a.get(), b.get(std::memory_order_acquire);
  // CHECK-NEXT: a.swap(e, std::memory_order_release, std::memory_order_relaxed);
  a.swap(e, std::memory_order_seq_cst, std::memory_order_seq_cst);
}
