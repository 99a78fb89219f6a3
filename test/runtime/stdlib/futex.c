// RUN: %verified
// RUN: %violation -DNO_WAKE | grep '"hang"'
// A wake-up publishes nothing.
// RUN: %violation -DORDER=memory_order_relaxed | grep '"data-race"'
#include <assert.h>
#include <linux/futex.h>
#include <pthread.h>
#include <stdatomic.h>
#include <sys/syscall.h>
#include <unistd.h>

#ifndef ORDER
#define ORDER memory_order_release
#endif

static atomic_int flag;
static int data;

static void *waker(void *arg) {
  data = 1;
  atomic_store_explicit(&flag, 1, ORDER);
#ifndef NO_WAKE
  syscall(SYS_futex, &flag, FUTEX_WAKE_PRIVATE, 1);
#endif
  return arg;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, waker, NULL);
  while (!atomic_load_explicit(&flag, memory_order_acquire))
    syscall(SYS_futex, &flag, FUTEX_WAIT_PRIVATE, 0, NULL);
  assert(data == 1);
}
