// However a thread's id is hashed, two threads may share a slot.
// RUN: %exits 1 %unfence check %s --save-trace=%t.json -- '-DSLOT=pthread_self() % 61'
// RUN: %exits 1 %unfence replay %t.json | FileCheck %s
// RUN: %exits 1 %unfence check %s -- '-DSLOT=gettid() / 2 & 63' | FileCheck %s
// RUN: %exits 1 %unfence check %s -- '-DSLOT=cached() >> 58' | FileCheck %s
// RUN: %exits 1 %unfence check %s -- '-DSLOT=(uintptr_t)&hash % 61' | FileCheck %s
// CHECK: [data-race]
//
// The ids and their whole hashes still differ.
// RUN: %unfence check %s -- '-DSLOT=cached() == mains' | FileCheck %s --check-prefix=DISTINCT
// RUN: %unfence check %s -- '-DSLOT=gettid() - getpid() == 0'
// DISTINCT: verified: main, 1 execution
// DISTINCT-NOT: thread ids
//
// A hash of the id's bytes cannot be followed, and the verdict says so.
// RUN: %unfence check %s -- '-DSLOT=bytewise() % 64' | FileCheck %s --check-prefix=BYTES
// BYTES: assuming: thread ids that are hashed in a way that cannot be followed
#define _GNU_SOURCE
#include <pthread.h>
#include <stdint.h>
#include <unistd.h>

static int slots[64];
static _Thread_local uint64_t hash;
static uint64_t mains;

__attribute__((noinline)) static uint64_t mix(uint64_t x) {
  x = (x ^ x >> 33) * 0xff51afd7ed558ccd;
  return x ^ x >> 33;
}

static uint64_t cached(void) {
  if (!hash) hash = mix(pthread_self());
  return hash;
}

static unsigned bytewise(void) {
  const pthread_t self = pthread_self();
  unsigned sum = 0;
  for (unsigned i = 0; i < sizeof self; ++i) sum = sum * 31 + ((const unsigned char *)&self)[i];
  return sum;
}

static void *count(void *arg) {
  ++slots[SLOT];
  return arg;
}

int main(void) {
  mains = cached();
  pthread_t thread;
  pthread_create(&thread, 0, count, 0);
  count(0);
  pthread_join(thread, 0);
}
