// RUN: %stops -- -DMANY | FileCheck %s --check-prefix=MANY
// RUN: %stops -- -DNESTED | FileCheck %s --check-prefix=NESTED
// RUN: %passes -- -DMOST | FileCheck %s --check-prefix=MOST
#include <pthread.h>

static void *rest(void *arg) { return arg; }
static pthread_t last;

static void *work(void *arg) {
#if defined(MANY)
  // MANY: threads.c:[[@LINE+1]]:{{.*}}more than 31 threads
  for (;;) pthread_create(&last, NULL, rest, NULL);
#elif defined(NESTED)
  // NESTED: threads.c:[[@LINE+1]]:{{.*}}more than 31 threads
  pthread_create(&(pthread_t){0}, NULL, work, NULL);
#elif defined(MOST)
  // MOST: verified
  for (int i = 0; i < 30; i++) pthread_create(&last, NULL, rest, NULL);
#endif
  return arg;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, work, NULL);
  pthread_join(thread, NULL);
}
