// Each litmus test passes under one model and fails under the next weaker one.
// RUN: %unfence check %s --model=sc -- -DSTORE_BUFFERING
// RUN: %exits 1 %unfence check %s --model=tso -- -DSTORE_BUFFERING
// RUN: %unfence check %s --model=tso -- -DTWO_WRITES
// RUN: %exits 1 %unfence check %s --model=ra -- -DTWO_WRITES
// RUN: %unfence check %s --model=ra -- -DMESSAGE_PASSING
// RUN: %exits 1 %unfence check %s --model=rc11 -- -DMESSAGE_PASSING
// RUN: %exits 2 %unfence relax %s --model=tso -- -DTWO_WRITES 2>&1 | FileCheck %s
// CHECK: only under --model=c++ or rc11
#include <assert.h>
#include <pthread.h>

#define LOAD(x) __atomic_load_n(&x, __ATOMIC_RELAXED)
#define STORE(x, v) __atomic_store_n(&x, v, __ATOMIC_RELAXED)

static int x, y, a, b;

#if defined STORE_BUFFERING
#define LEFT STORE(x, 1), a = LOAD(y)
#define RIGHT STORE(y, 1), b = LOAD(x)
#define WEAK a == 0 && b == 0
#elif defined TWO_WRITES
#define LEFT STORE(x, 1), STORE(y, 2)
#define RIGHT STORE(y, 1), STORE(x, 2)
#define WEAK x == 1 && y == 1
#else
#define LEFT STORE(x, 1), STORE(y, 1)
#define RIGHT a = LOAD(y), b = LOAD(x)
#define WEAK a == 1 && b == 0
#endif

static void *right(void *unused) { return RIGHT, unused; }

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, right, 0);
  LEFT;
  pthread_join(thread, 0);
  assert(!(WEAK));
}
