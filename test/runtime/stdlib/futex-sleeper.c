// A thread that goes to sleep after a wake does not synchronise with it.
// RUN: %violation | grep '"data-race"'
#include <linux/futex.h>
#include <pthread.h>
#include <sys/syscall.h>
#include <unistd.h>

void __VERIFIER_assume(int);
static int word, data;

static void *waker(void *arg) {
  data = 1;
  __VERIFIER_assume(syscall(SYS_futex, &word, FUTEX_WAKE_PRIVATE, 1) == 0);
  __VERIFIER_assume(syscall(SYS_futex, &word, FUTEX_WAKE_PRIVATE, 1) == 1);
  __atomic_store_n(&word, 1, __ATOMIC_RELAXED);
  return arg;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, waker, NULL);
  syscall(SYS_futex, &word, FUTEX_WAIT_PRIVATE, 0, NULL);
  __VERIFIER_assume(__atomic_load_n(&word, __ATOMIC_RELAXED) == 1);
  data = 2;
}
