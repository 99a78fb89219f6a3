// Calls on different threads may share a shard, and may not.
// RUN: %exits 1 %unfence check %s --bound=2 --filter=shared --save-trace=%t.json | FileCheck %s
// RUN: %exits 1 %unfence replay %t.json | FileCheck %s
// RUN: %exits 1 %unfence check %s --bound=2 --filter=apart | FileCheck %s
// CHECK: [data-race]
//
// RUN: %unfence relax %s --bound=2 --filter=locked --format=json | %summarize \
// RUN:   | FileCheck %s --check-prefix=LOCKED
#include <unfence/unfence.hpp>

#include <pthread.h>

struct Shards {
  struct Shard {
    int busy = 0, sum = 0;
  } shards[8];
  int total = 0;

  Shard &own() { return shards[(pthread_self() >> 12) % 8]; }
  void add(int Shard::*field) {
    Shard &shard = own();
    // LOCKED: :[[#@LINE+1]] {{.*}} acquire
    while (__atomic_exchange_n(&shard.busy, 1, __ATOMIC_SEQ_CST)) continue;
    ++(field ? shard.*field : total);
    // LOCKED: :[[#@LINE+1]] {{.*}} release
    __atomic_store_n(&shard.busy, 0, __ATOMIC_SEQ_CST);
  }
};

UNFENCE_CHECK(shared) {
  return unfence::library<Shards>().op("add", [](Shards &s) { ++s.own().sum; });
}
UNFENCE_CHECK(apart) {
  return unfence::library<Shards>().op("add", [](Shards &s) { s.add(nullptr); });
}
UNFENCE_CHECK(locked) {
  return unfence::library<Shards>()
      .op("add", [](Shards &s) { s.add(&Shards::Shard::sum); })
      .refines(unfence::spec::itself());
}
