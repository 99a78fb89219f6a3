// A cache that is keyed by a block's address goes stale when the address comes back.
// RUN: %exits 1 %unfence check %s --bound=4 --save-trace=%t.json | FileCheck %s
// RUN: %exits 1 %unfence replay %t.json | FileCheck %s
// CHECK: [assertion]
//
// Long runs reuse addresses too.
// RUN: %exits 1 %unfence check %s --budget=500 --save-trace=%t.long.json -- -DFROM=40 \
// RUN:   | FileCheck %s --check-prefixes=CHECK,LONG
// RUN: %exits 1 %unfence replay %t.long.json | FileCheck %s --check-prefixes=CHECK,LONG
// LONG: after {{[0-9]+}} updates
#include <unfence/unfence.hpp>

#include <cassert>
#include <cstdint>

#ifndef FROM
#define FROM 0
#endif

struct Cached {
  int *block = new int(0);
  std::uintptr_t key = 0;
  int cached = 0, version = 0;

  void write() {
    delete block;
    block = new int(++version);
  }
  void read() {
    if (version < FROM) return;
    if (key != reinterpret_cast<std::uintptr_t>(block)) cached = *block;
    key = reinterpret_cast<std::uintptr_t>(block);
    assert(cached == version);
  }
};

UNFENCE_CHECK(cache) {
  return unfence::library<Cached>().op(
      "update", [](Cached &c) { c.write(), c.read(); }, unfence::on_thread("owner"));
}
