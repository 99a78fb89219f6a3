// Each way of telling whose memory an address is turns symmetry off, so both winners are explored.
// RUN: %unfence check %s --calls=run:2 --format=json | %summarize | FileCheck %s
// CHECK-DAG: check blind verified {{.*}} executions=1
// CHECK-DAG: check offset verified {{.*}} executions=1
// CHECK-DAG: check hashed verified {{.*}} executions=2
// CHECK-DAG: check bytes verified {{.*}} executions=2
// CHECK-DAG: check shifted verified {{.*}} executions=2
// CHECK-DAG: check tagged verified {{.*}} executions=2
// CHECK-DAG: check relative verified {{.*}} executions=2
// CHECK-DAG: check printed verified {{.*}} executions=2
#include <unfence/unfence.hpp>

#include <stdio.h>

using Word = unsigned long;

#define LOOK(name, look)                                                                           \
  UNFENCE_CHECK(name) {                                                                            \
    const auto run = [](int &count) {                                                              \
      char *own = new char[32], **holder = new char *(own);                                        \
      *new Word = look;                                                                            \
      __atomic_fetch_add(&count, 1, __ATOMIC_RELAXED);                                             \
    };                                                                                             \
    return unfence::library<int>().op("run", run);                                                 \
  }

LOOK(blind, Word(own))
LOOK(offset, *holder + 8 - own)
LOOK(hashed, Word(own) % 13)
LOOK(bytes, reinterpret_cast<unsigned char *>(holder)[3])
LOOK(shifted, (Word(own) << 16) % 13)
LOOK(tagged, (Word(own) | 1UL << 60) % 13)
LOOK(relative, own - reinterpret_cast<char *>(&count))
LOOK(printed, snprintf(own, 32, "%p", own))
