// Store buffering needs seq_cst accesses or seq_cst fences. On x86-64 an xchg is cheaper than an
// mfence; on POWER one fence is cheaper than a sync before each access.
// RUN: cp %s %t.x86.c && %unfence relax --fix --target=x86_64-linux-gnu %t.x86.c
// RUN: %assemble --target=x86_64-linux-gnu %t.x86.c | %instructions --check-prefix=X86
// RUN: cp %s %t.power.c && %unfence relax --fix --target=powerpc64le-linux-gnu %t.power.c
// RUN: %assemble --target=powerpc64le-linux-gnu %t.power.c | %instructions --check-prefix=POWER
// X86: claim: xchgl; movl
// POWER: claim: stw; sync; lwz

// Each choice is correct on the other target too, only dearer.
// RUN: %assemble --target=x86_64-linux-gnu %t.power.c | %instructions --check-prefix=X86-DEAR
// RUN: %assemble --target=powerpc64le-linux-gnu %t.x86.c | %instructions --check-prefix=POWER-DEAR
// X86-DEAR: claim: movl; mfence; movl
// POWER-DEAR: claim: sync; stw; sync; lwz; isync
#include <stdatomic.h>

int claim(atomic_int *mine, atomic_int *other) {
  atomic_store(mine, 1);
  atomic_thread_fence(memory_order_seq_cst);
  return !atomic_load(other);
}

#if __STDC_HOSTED__
#include <assert.h>
#include <pthread.h>

static atomic_int left, right;

static void *rival(void *won) { return claim(&right, &left) ? won : 0; }

int main(void) {
  pthread_t thread;
  void *rival_won;
  pthread_create(&thread, 0, rival, &thread);
  const int won = claim(&left, &right);
  pthread_join(thread, &rival_won);
  assert(!(won && rival_won));
}
#endif
