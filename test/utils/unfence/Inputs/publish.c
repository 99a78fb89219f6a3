#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

static atomic_int ready;
static int data;

static void *writer(void *arg) {
  data = 42;
  atomic_store_explicit(&ready, 1, memory_order_seq_cst);
  return arg;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, writer, 0);
  if (atomic_load(&ready)) assert(data == 42);
  pthread_join(thread, 0);
}
