// An idle iteration's read races with a later write, whatever the thread did before the loop and
// however the writer learns that the loop has ended.
// RUN: %exits 1 %unfence check %s -- -DLEARN='atomic_fetch_or_explicit(&done, 1, memory_order_relaxed)' -DBEFORE= | FileCheck %s
// RUN: %exits 1 %unfence check %s -- -DLEARN='LOAD(done, relaxed)' -DBEFORE='read_under_lock()' | FileCheck %s
// RUN: %exits 1 %unfence check %s -- -DLEARN='LOAD(done, acquire)' -DBEFORE='(void)data, atomic_thread_fence(memory_order_release)' | FileCheck %s
// CHECK: [data-race]
#include "Inputs/threads.h"

static atomic_int flag, done;
static volatile int data;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

void read_under_lock(void) {
  pthread_mutex_lock(&lock);
  (void)data;
  pthread_mutex_unlock(&lock);
}

static void spinner(void) {
  BEFORE;
  while (!LOAD(flag, relaxed)) (void)data;
  STORE(done, 1, relaxed);
}
static void releaser(void) { STORE(flag, 1, relaxed); }
static void writer(void) {
  if (!LEARN) return;
  pthread_mutex_lock(&lock);
  data = 1;
  pthread_mutex_unlock(&lock);
}
THREADS(spinner, releaser, writer)
