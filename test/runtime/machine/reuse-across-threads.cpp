// An allocation that gets an address synchronises with the free of it, and with nothing else.
// The thread that compares runs first here, so the free is still to come.
// RUN: %unfence check %s | FileCheck %s
// CHECK: assuming: a freed address comes back only as the start of a block
// CHECK: outcome: reused=0
// CHECK: outcome: reused=1
//
// RUN: %exits 1 %unfence check %s -- -DREAD=after_free | FileCheck %s --check-prefix=RACE
// RUN: %exits 1 %unfence check %s -- -DREAD=before_other | FileCheck %s --check-prefix=RACE
// RACE: [data-race]
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>
#include <unfence/observe.hpp>

#ifndef READ
#define READ before_free
#endif

static int before_free, after_free, before_other;
static uintptr_t old;

static void *owner(void *block) {
  before_free = 1;
  free(block);
  after_free = 1;
  return 0;
}

static void *bystander(void *block) {
  before_other = 1;
  free(block);
  return 0;
}

int main() {
  void *block = malloc(8), *other = malloc(8);
  old = (uintptr_t)block;
  pthread_t threads[2];
  pthread_create(&threads[0], 0, bystander, other);
  pthread_create(&threads[1], 0, owner, block);
  void *mine = malloc(8);
  unfence::observe("reused", (uintptr_t)mine == old ? READ : 0);
  free(mine);
  for (pthread_t thread : threads) pthread_join(thread, 0);
}
