// RUN: %exits 1 %unfence check %s --bound=3 --format=json | %summarize | FileCheck %s
// RUN: %exits 1 %unfence check %s --filter=no_release | FileCheck %s --check-prefix=TEXT
// TEXT: error: two critical sections overlap, or the unlock {{.*}} [refinement]
// TEXT: T1 lock() plain write {{.*}}critical_section
// TEXT: T2 lock() plain write {{.*}}critical_section
#include <unfence/unfence.hpp>

#include <atomic>

using enum std::memory_order;
using namespace unfence::spec;

struct Spin {
  std::atomic<int> state{0};
  bool try_lock() {
    int idle = 0;
    return state.compare_exchange_strong(idle, -1, acquire, relaxed);
  }
  void lock() {
    while (!try_lock()) {
    }
  }
  void unlock() { state.store(0, release); }
  bool try_lock_shared() {
    for (;;) {
      int seen = state.load(relaxed);
      if (seen < 0) return false;
      if (state.compare_exchange_strong(seen, seen + 1, acquire, relaxed)) return true;
    }
  }
  void unlock_shared() { state.fetch_sub(1, release); }
};
struct NoRelease : Spin {
  void unlock() { state.store(0, relaxed); }
};
struct NoExclusion : Spin {
  bool try_lock() {
    if (state.load() != 0) return false;
    state.store(-1);
    return true;
  }
};
struct Spurious : Spin {
  bool try_lock() {
    int idle = 0;
    return state.compare_exchange_weak(idle, -1, acquire, relaxed);
  }
};
struct StaysLocked : Spin {
  bool try_lock() { return state.fetch_sub(1, acquire) == 0; }
  void unlock() { state.fetch_add(1, release); }
};
struct ReaderDoesNotRelease : Spin {
  void unlock_shared() { state.fetch_sub(1, relaxed); }
};
struct ReadersExclude : Spin {
  bool try_lock_shared() { return try_lock(); }
  void unlock_shared() { unlock(); }
};

template <typename T> unfence::library<T> exclusive(lock_spec spec = mutex()) {
  return unfence::library<T>()
      .op("lock", &T::lock)
      .op("try_lock", &T::try_lock)
      .op("unlock", &T::unlock)
      .refines(spec);
}
template <typename T> unfence::check shared() {
  return exclusive<T>(rwlock())
      .op("try_lock_shared", &T::try_lock_shared)
      .op("unlock_shared", &T::unlock_shared);
}

// CHECK-DAG: check right verified
UNFENCE_CHECK(right) {
  return exclusive<Spin>().setup([](Spin &spin) {
    spin.lock();
    spin.unlock();
  });
}
// CHECK-DAG: check no_release violation kind=refinement bound=2
UNFENCE_CHECK(no_release) { return exclusive<NoRelease>(); }
// CHECK-DAG: check no_exclusion violation kind=refinement bound=2
UNFENCE_CHECK(no_exclusion) { return exclusive<NoExclusion>(); }
// CHECK-DAG: check spurious violation kind=refinement bound=1
UNFENCE_CHECK(spurious) { return exclusive<Spurious>(); }
// CHECK-DAG: check spurious_allowed verified
UNFENCE_CHECK(spurious_allowed) { return exclusive<Spurious>(mutex().may_fail()); }
// CHECK-DAG: check stays_locked violation kind=hang bound=3
UNFENCE_CHECK(stays_locked) { return exclusive<StaysLocked>(); }
// Only a client that orders the last try after the unlock can tell.
// CHECK-DAG: check tries_stay_locked violation kind=refinement bound=3
UNFENCE_CHECK(tries_stay_locked) {
  return unfence::library<StaysLocked>()
      .op("try_lock", &StaysLocked::try_lock)
      .op("unlock", &StaysLocked::unlock)
      .refines(mutex());
}
// CHECK-DAG: check shared_right verified
UNFENCE_CHECK(shared_right) { return shared<Spin>(); }
// CHECK-DAG: check reader_relaxed violation kind=refinement bound=2
UNFENCE_CHECK(reader_relaxed) { return shared<ReaderDoesNotRelease>(); }
// CHECK-DAG: check readers_exclude violation kind=refinement bound=2
UNFENCE_CHECK(readers_exclude) { return shared<ReadersExclude>(); }
