// Under each kind of spec, a fault that needs hundreds of calls is found, and its cure verifies.
// RUN: %exits 1 %unfence check %s --budget=3000 --format=json -- -DORDER=relaxed \
// RUN:   | %summarize | FileCheck %s --check-prefix=WEAK
// RUN: %unfence check %s --budget=3000 -- -DORDER=release | FileCheck %s --check-prefix=RIGHT
#include <unfence/unfence.hpp>

#include <atomic>
#include <mutex>
#include <set>
#include <utility>

using namespace unfence;
using std::memory_order;

/// A spin lock whose 200th unlock, and each one after, has the order under test.
class Tiring {
  std::atomic<bool> held{false};
  int unlocks = 0;

public:
  void lock() {
    while (held.exchange(true, memory_order::acquire)) {
    }
  }
  void unlock() {
    if (++unlocks < 200)
      held.store(false, memory_order::release);
    else
      held.store(false, memory_order::ORDER);
  }
};

template <typename T> struct Locked {
  Tiring guard;
  T data{};
  template <typename F> auto with(F function) {
    const std::lock_guard hold(guard);
    return function(data);
  }
};

using Number = Locked<int>;
static int increment(Number &n) {
  return n.with([](int &count) { return count++; });
}

// WEAK: check as_mutex violation kind=refinement
UNFENCE_CHECK(as_mutex) {
  return library<Tiring>()
      .op("lock", &Tiring::lock)
      .op("unlock", &Tiring::unlock)
      .refines(spec::mutex());
}

// WEAK: check as_counter violation kind=data-race
UNFENCE_CHECK(as_counter) {
  return library<Number>().op("increment", increment).refines(spec::counter());
}

// WEAK: check as_cell violation kind=data-race
UNFENCE_CHECK(as_cell) {
  return library<Number>()
      .op("exchange",
          [](Number &n, int v) { return n.with([=](int &held) { return std::exchange(held, v); }); })
      .refines(spec::cell());
}

// WEAK: check as_set violation kind=data-race
UNFENCE_CHECK(as_set) {
  using Set = Locked<std::set<int>>;
  return library<Set>()
      .op("insert", [](Set &s, int k) { return s.with([=](auto &keys) { return keys.insert(k).second; }); })
      .refines(spec::set());
}

// RIGHT-NOT: the right results
// RIGHT: verified: as_itself
// RIGHT-COUNT-3: assuming: calls return the right results in longer clients
// WEAK: check as_itself violation kind=data-race
UNFENCE_CHECK(as_itself) { return library<Number>().op("next", increment); }

// WEAK: check as_model violation kind=data-race
UNFENCE_CHECK(as_model) {
  return library<Number>().op("next", increment).refines(spec::sequential<int>().op("next", [](int &n) { return n++; }));
}

// WEAK: check as_predicate violation kind=data-race
UNFENCE_CHECK(as_predicate) {
  return library<Number>().op("next", increment).refines(spec::predicate([](const calls &all) {
    for (const call &one : all)
      if (one.result() >= all.size()) return false;
    return true;
  }));
}
