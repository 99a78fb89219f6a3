// The fence publishes the block, but not the reads that the loop makes of it afterwards.
// RUN: %exits 1 %unfence check %s | FileCheck %s
// CHECK: [use-after-free]
#include "Inputs/threads.h"

static atomic_int flag;
static int *_Atomic shared;

static void owner(void) {
  volatile int *block = calloc(1, sizeof *block);
  atomic_thread_fence(memory_order_release);
  while (!LOAD(flag, relaxed)) (void)*block;
  STORE(shared, (int *)block, relaxed);
}
static void releaser(void) { STORE(flag, 1, relaxed); }
static void reclaimer(void) { free(LOAD(shared, acquire)); }
THREADS(owner, releaser, reclaimer)
