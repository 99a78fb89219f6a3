// Instances share a site, and it is pinned if any of them needs that.
// RUN: %sites list %s | FileCheck %s --implicit-check-not=size=
#include <atomic>

std::atomic<int> x;

template <typename T> struct Box {
  std::atomic<T> value;
  // CHECK: templates.cpp:[[#@LINE+1]]:26 load seq_cst load(value) size=8 editable
  T get() { return value.load(); }
  // CHECK: templates.cpp:[[#@LINE+1]]:36 store release store(value) size=0 listed
  void never(T v) { value.store(v, std::memory_order_release); }
  // CHECK: templates.cpp:[[#@LINE+1]]:{{.*}} pinned: it compiles to something other than one operation
  void add() { value.fetch_add(1); }
};

// CHECK: templates.cpp:[[#@LINE+1]]:{{.*}} load seq_cst load(x) size=0 editable
inline int unused() { return x.load(); }

// CHECK: templates.cpp:[[#@LINE+1]]:{{.*}} pinned: a template argument supplies this order
template <std::memory_order Order> int given() { return x.load(Order); }

struct Traits {
  static constexpr auto order = std::memory_order_acquire;
};
// CHECK: templates.cpp:[[#@LINE+1]]:{{.*}} pinned: a template argument supplies this order
template <typename T> int traits() { return x.load(T::order); }

struct Picky {
  int load(std::memory_order order) { return order == std::memory_order_relaxed; }
};
// CHECK: templates.cpp:[[#@LINE+1]]:{{.*}} pinned: the function that takes this order does more
template <typename T> int either(T &a) { return a.load(std::memory_order_acquire); }

struct Dummy {
  struct {
    int load() { return 0; }
  } value;
};
// CHECK: templates.cpp:[[#@LINE+1]]:{{.*}} pinned: another instance of this code is no atomic operation
template <typename T> int member(T &a) { return a.value.load(); }

struct Base {
  virtual int get(std::memory_order order) { return x.load(order); }
};
inline bool oneOrder(int &e, std::memory_order order) { return x.compare_exchange_weak(e, 1, order); }
inline int late(int n = 0, std::memory_order order = std::memory_order_seq_cst) {
  return n + x.load(order);
}

// CHECK: templates.cpp:[[#@LINE+1]]:{{.*}} load seq_cst load(x) size=0
inline int withDefault(int seen = x.load()) { return seen; }
#define SAME(e) (e)

void test(Box<int> &a, Box<long> &b, Box<double> &c, Picky p, Base &base, int e) {
  a.get(), b.get(), a.add(), c.add();
  given<std::memory_order_acquire>(), traits<Traits>(), either(x), either(p);
  Dummy dummy;
  member(a), member(dummy);
  // CHECK: templates.cpp:[[#@LINE+1]]:{{.*}} pinned: a virtual function takes this order
  base.get(std::memory_order_acquire);
  // CHECK-COUNT-2: templates.cpp:[[#@LINE+1]]:{{.*}} pinned: a wrapper chooses the failure order
  oneOrder(e, std::memory_order_acq_rel);
  // CHECK: templates.cpp:[[#@LINE+1]]:{{.*}} pinned: another default argument comes before this order
  late();
  // CHECK: templates.cpp:[[#@LINE+1]]:{{.*}} pinned: it cannot be told from a like operation
  SAME(withDefault() + a.value.load());
  // CHECK: templates.cpp:[[#@LINE+1]]:{{.*}} pinned: the standard library applies this order {{.*}} (untracked)
  x.wait(0, std::memory_order_acquire);
}
