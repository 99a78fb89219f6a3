// A wake for a store that does not happen before it rests on an assumption, which is printed.
// RUN: %verified -DORDER=memory_order_seq_cst | not grep 'futex wake announces'
// RUN: %verified -DORDER=memory_order_relaxed | grep 'futex wake announces'
#include <linux/futex.h>
#include <pthread.h>
#include <stdatomic.h>
#include <sys/syscall.h>
#include <unistd.h>

static atomic_int word, stored;

static void *store(void *arg) {
  atomic_store_explicit(&word, 1, memory_order_relaxed);
  atomic_store_explicit(&stored, 1, ORDER);
  return arg;
}

static void *wake(void *arg) {
  while (!atomic_load_explicit(&stored, ORDER)) {
  }
  syscall(SYS_futex, &word, FUTEX_WAKE_PRIVATE, 1);
  return arg;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, store, NULL);
  pthread_create(&thread, NULL, wake, NULL);
  while (!atomic_load_explicit(&word, memory_order_relaxed))
    syscall(SYS_futex, &word, FUTEX_WAIT_PRIVATE, 0, NULL);
}
