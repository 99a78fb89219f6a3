// Only idle iterations read `config`, and the write to it comes only after the loop has ended.
// RUN: %exits 1 %unfence check %s -- -DDONE=memory_order_relaxed | FileCheck %s --check-prefix=RACE
// RUN: %unfence relax %s --model=rc11 --format=json -- -DDONE=memory_order_release | %summarize | FileCheck %s
// RACE: [data-race]
#include <pthread.h>
#include <stdatomic.h>

static atomic_int stop, done;
static int config;

static void *worker(void *unused) {
  while (!atomic_load_explicit(&stop, memory_order_relaxed))
    if (config < 0) return unused;
  atomic_store_explicit(&done, 1, DONE);
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, worker, 0);
  atomic_store_explicit(&stop, 1, memory_order_relaxed);
  // CHECK: :[[@LINE+1]] load acquire kept
  while (!atomic_load_explicit(&done, memory_order_acquire)) {}
  config = 1;
  pthread_join(thread, 0);
}
