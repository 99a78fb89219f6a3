// With no .refines, relax keeps the synchronisation between calls that the code has as written, and
// only that. An explicit itself() promises less.
// RUN: %unfence relax %s --bound=3 --format=json | %summarize | FileCheck %s
// RUN: %unfence relax %s --bound=3 --filter=lat | FileCheck %s --check-prefix=WHY
// WHY: release: without it is_open() → true does not synchronise with open() as it does now
// WHY: release: without it {{.*}} with tick() as it does now {{.*}} after {{[0-9]+}} ticks
#include <unfence/unfence.hpp>

#include <atomic>

using enum std::memory_order;

struct Latch {
  std::atomic<bool> flag{false};
  // CHECK: no-spec.cpp:[[@LINE+1]] store seq_cst -> release
  void open() { flag.store(true); }
  // CHECK: no-spec.cpp:[[@LINE+1]] load seq_cst -> acquire
  bool is_open() { return flag.load(); }
};
UNFENCE_CHECK(latch) {
  return unfence::library<Latch>().op("open", &Latch::open).op("is_open", &Latch::is_open);
}

struct Flag {
  std::atomic<bool> flag{false};
  // CHECK: no-spec.cpp:[[@LINE+1]] store seq_cst -> relaxed
  void set() { flag.store(true); }
  // CHECK: no-spec.cpp:[[@LINE+1]] load seq_cst -> relaxed
  bool get() { return flag.load(); }
};
UNFENCE_CHECK(named) {
  return unfence::library<Flag>()
      .op("set", &Flag::set)
      .op("get", &Flag::get)
      .refines(unfence::spec::itself());
}

struct Fenced {
  std::atomic<bool> flag{false};
  void set() {
    // CHECK: no-spec.cpp:[[@LINE+1]] fence seq_cst -> release
    std::atomic_thread_fence(seq_cst);
    flag.store(true, relaxed);
  }
  // CHECK: no-spec.cpp:[[@LINE+1]] load acquire kept
  bool get() { return flag.load(acquire); }
};
UNFENCE_CHECK(fenced) {
  return unfence::library<Fenced>().op("set", &Fenced::set).op("get", &Fenced::get);
}

/// Nothing acquires, so the release gives no synchronisation to keep.
struct Unpaired {
  std::atomic<int> count{0};
  // CHECK: no-spec.cpp:[[@LINE+1]] rmw release -> relaxed
  int add() { return count.fetch_add(1, release); }
};
UNFENCE_CHECK(unpaired) { return unfence::library<Unpaired>().op("add", &Unpaired::add); }

/// Calls first synchronise far beyond the bound.
struct Rounds {
  std::atomic<int> rounds{0};
  int ticks = 0;
  void tick() {
    // CHECK: no-spec.cpp:[[@LINE+1]] store seq_cst -> release
    if (++ticks % 50 == 0) rounds.store(ticks / 50);
  }
  // CHECK: no-spec.cpp:[[@LINE+1]] load seq_cst -> acquire
  bool has_ended() { return rounds.load() != 0; }
};
UNFENCE_CHECK(late_rounds) {
  return unfence::library<Rounds>()
      .op("tick", &Rounds::tick, unfence::on_thread("clock"))
      .op("has_ended", &Rounds::has_ended);
}
