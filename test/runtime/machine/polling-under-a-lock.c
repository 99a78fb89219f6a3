// A loop that only looks under a lock needs no bound, and hangs only if nobody sets the flag.
// RUN: %unfence check %s -- -DVALUE=1
// RUN: %exits 1 %unfence check %s -- -DVALUE=0 | FileCheck %s
// CHECK: [hang]
#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int flag;

static void *setter(void *unused) {
  pthread_mutex_lock(&lock);
  flag = VALUE;
  pthread_mutex_unlock(&lock);
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, setter, 0);
  for (;;) {
    pthread_mutex_lock(&lock);
    int seen = flag;
    pthread_mutex_unlock(&lock);
    if (seen) break;
  }
  pthread_join(thread, 0);
}
