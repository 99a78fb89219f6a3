// RUN: %fails -- -DNULL_READ | FileCheck %s --check-prefix=NULL_READ
// RUN: %fails -- -DWILD_WRITE | FileCheck %s --check-prefix=WILD_WRITE
// RUN: %fails -- -DWILD_ATOMIC | FileCheck %s --check-prefix=WILD_ATOMIC
// RUN: %fails -- -DWILD_CALL | FileCheck %s --check-prefix=WILD_CALL
// RUN: %fails -- -DNULL_CALL | FileCheck %s --check-prefix=NULL_CALL
// RUN: %fails -- -DWILD_FREE | FileCheck %s --check-prefix=WILD_FREE
// RUN: %fails -- -DCONSTANT | FileCheck %s --check-prefix=CONSTANT
// RUN: %fails -- -DDIVIDE | FileCheck %s --check-prefix=DIVIDE
// RUN: %fails -- -DUNUSED_REMAINDER | FileCheck %s --check-prefix=UNUSED_REMAINDER
// RUN: %fails -- -DOVERFLOW | FileCheck %s --check-prefix=OVERFLOW
// RUN: %fails -- -DABORT | FileCheck %s --check-prefix=ABORT
// RUN: %fails -- -DEXIT | FileCheck %s --check-prefix=EXIT
// RUN: %fails -- -DTRAP | FileCheck %s --check-prefix=TRAP
#include <limits.h>
#include <pthread.h>
#include <stdlib.h>

static int zero, minus = -1, least = INT_MIN;
static long wild = 0x12345678;

static void *work(void *arg) {
#if defined(NULL_READ)
  // NULL_READ: crash.c:[[@LINE+1]]:{{.*}}a null pointer is dereferenced
  zero = *(int *)arg;
#elif defined(WILD_WRITE)
  // WILD_WRITE: crash.c:[[@LINE+1]]:{{.*}}a wild pointer is dereferenced
  *(int *)wild = 1;
#elif defined(WILD_ATOMIC)
  // WILD_ATOMIC: crash.c:[[@LINE+1]]:{{.*}}a wild pointer is dereferenced
  __atomic_store_n((int *)wild, 1, __ATOMIC_RELAXED);
#elif defined(WILD_CALL)
  // WILD_CALL: crash.c:[[@LINE+1]]:{{.*}}crashes on an invalid address
  ((void (*)(void))wild)();
#elif defined(NULL_CALL)
  // NULL_CALL: crash.c:[[@LINE+1]]:{{.*}}crashes on an invalid address
  ((void (*)(void))arg)();
#elif defined(WILD_FREE)
  // WILD_FREE: crash.c:[[@LINE+1]]:{{.*}}no allocation returned
  free((void *)wild);
#elif defined(CONSTANT)
  // CONSTANT: crash.c:[[@LINE+1]]:{{.*}}a constant is written
  *(char *)(arg ? arg : "text") = 0;
#elif defined(DIVIDE)
  // DIVIDE: crash.c:[[@LINE+1]]:{{.*}}division
  zero = 1 / zero;
#elif defined(UNUSED_REMAINDER)
  // UNUSED_REMAINDER: crash.c:[[@LINE+1]]:{{.*}}division
  (void)(1 % zero);
#elif defined(OVERFLOW)
  // OVERFLOW: crash.c:[[@LINE+1]]:{{.*}}division
  zero = least / minus;
#elif defined(ABORT)
  // ABORT: crash.c:[[@LINE+1]]:{{.*}}abort was called
  abort();
#elif defined(EXIT)
  // EXIT: crash.c:[[@LINE+1]]:{{.*}}status other than 0
  exit(7);
#elif defined(TRAP)
  // TRAP: crash.c:[[@LINE+1]]:{{.*}}trap
  __builtin_trap();
#endif
  return arg;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, work, NULL);
  pthread_join(thread, NULL);
}
