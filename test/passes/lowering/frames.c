// Locals in memory are checked, and survive the rewinding of their thread.
// RUN: %lower | FileCheck %s --implicit-check-not=' alloca ' --implicit-check-not='call void @llvm.lifetime'
// RUN: %verified
// RUN: %violation -DRETURN_EARLY
#include <assert.h>
#include <pthread.h>
#include <stdarg.h>

struct Big {
  long words[4];
};
static int turns;

// CHECK-LABEL: define internal i64 @sum(
// CHECK: [[TOP:%.*]] = call ptr @__unfence_frame_top()
// CHECK: call ptr @__unfence_frame_enter(i64 32,
// CHECK: call void @__unfence_frame_leave(ptr [[TOP]],
// CHECK-NEXT: ret
__attribute__((noinline)) long sum(struct Big big, int index, ...) {
  va_list arguments;
  va_start(arguments, index);
  big.words[index] += va_arg(arguments, long);
  __atomic_fetch_add(&turns, 1, __ATOMIC_RELAXED);
  big.words[index] += va_arg(arguments, long);
  va_end(arguments);
  return big.words[index];
}

__attribute__((noinline)) void *work(void *result) {
  struct Big big = {{1, 2, 3, 4}};
  int count = 2;
  long sums[count];
  sums[0] = sum(big, 1, 10L, 20L);
  sums[1] = sum(big, 1, 1L, 1L);
  *(long *)result = sums[0] + sums[1];
  return NULL;
}

int main(void) {
  pthread_t thread;
  long mine;
  work(&mine);
  {
    long theirs;
    pthread_create(&thread, NULL, work, &theirs);
#ifndef RETURN_EARLY
    work(&mine);
    pthread_join(thread, NULL);
    assert(mine == 36 && theirs == 36);
#endif
  }
}
