// A verdict says so if it rests on where objects lie, or on how ids compare.
// RUN: %unfence check %s -- '-DUSE=(uintptr_t)first % 13' | FileCheck %s
// RUN: %unfence check %s -- '-DUSE=(uintptr_t)first < (uintptr_t)second' | FileCheck %s
// RUN: %unfence check %s -- '-DUSE=pthread_self() < other' | FileCheck %s
// CHECK: assuming: the addresses or thread ids that the program hashes or orders have one fixed
// RUN: %unfence check %s -- '-DUSE=first == second' | not grep layout
//
// An address that is scrambled still comes back.
// RUN: %exits 1 %unfence check %s -- '-DUSE=reuses(first)' | FileCheck %s --check-prefix=REUSED
// REUSED: assertion failed
//
// The pieces of an id are not made to collide, since together they tell all threads apart.
// RUN: %unfence check %s -- '-DUSE=round_trip()' | FileCheck %s --check-prefix=PIECES
// PIECES: assuming: thread ids that are hashed in a way that cannot be followed
#include <assert.h>
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>

char *first, *second;
uintptr_t key, sink;

int reuses(void *block) {
  key = ~(uintptr_t)block;
  free(block);
  assert(~(uintptr_t)malloc(1) != key);
  return 0;
}

int round_trip(void) {
  unsigned char bytes[8];
  uint64_t id = pthread_self(), digits = 0, scale = 1, joined = 0;
  for (int i = 0; i < 8; ++i) bytes[i] = id >> 8 * i;
  for (int i = 0; i < 8; ++i) joined |= (uint64_t)bytes[i] << 8 * i;
  for (; id != 0; id /= 10, scale *= 10) digits += id % 10 * scale;
  assert(joined == pthread_self() && digits == joined);
  return 0;
}

static void *idle(void *unused) { return unused; }

int main(void) {
  pthread_t other;
  first = malloc(1);
  second = malloc(1);
  pthread_create(&other, 0, idle, 0);
  sink = USE;
  pthread_join(other, 0);
}
