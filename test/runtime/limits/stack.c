// RUN: %stops -- -DENDLESS | FileCheck %s --check-prefix=ENDLESS
// RUN: %passes --max-stack=32768 -- -DRAISED | FileCheck %s --check-prefix=RAISED
// RUN: %stops -- -DARRAY | FileCheck %s --check-prefix=ARRAY
// RUN: %stops -- -DALLOCA | FileCheck %s --check-prefix=ALLOCA
// RUN: %stops -- -DATOMICS | FileCheck %s --check-prefix=ATOMICS
// RUN: %stops -- -DDEEP_ATOMICS | FileCheck %s --check-prefix=DEEP_ATOMICS
#include <alloca.h>
#include <pthread.h>
#include <stdatomic.h>

static atomic_int count;
static void keep(char *bytes) { bytes[count] = 1; }
static int descend(int depth) { return depth == 0 ? 0 : descend(depth - 1) + 1; }
static void announce(void) {
  count++;
  announce();
}
static void countAt(int depth) {
  if (depth > 0) countAt(depth - 1);
  while (depth == 0) count++;
}

static void *work(void *arg) {
#if defined(ENDLESS)
  // ENDLESS: stack.c:{{.*}}1024 KiB of stack; raise --max-stack
  descend(-1);
#elif defined(RAISED)
  // RAISED: verified
  descend(200000);
#elif defined(ARRAY)
  // ARRAY: stack.c:{{.*}}raise --max-stack
  char bytes[1 << 30]; keep(bytes);
#elif defined(ALLOCA)
  // ALLOCA: stack.c:{{.*}}raise --max-stack
  for (;;) keep(alloca(1000));
#elif defined(ATOMICS)
  // ATOMICS: stack.c:{{.*}}raise --max-events
  announce();
#elif defined(DEEP_ATOMICS)
  // DEEP_ATOMICS: stack.c:{{.*}}copy of its stack{{.*}}raise --max-heap
  countAt(6000);
#endif
  return arg;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, work, NULL);
  pthread_join(thread, NULL);
}
