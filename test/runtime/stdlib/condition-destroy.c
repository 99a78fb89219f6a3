// Destruction waits for a woken thread to leave, but learns nothing from it.
// RUN: %verified
// RUN: %violation -DUNORDERED | grep '"data-race"'
#include <pthread.h>
#include <stdatomic.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static atomic_int waiting;

static void *waiter(void *arg) {
  pthread_mutex_lock(&mutex);
  atomic_store_explicit(&waiting, 1, memory_order_relaxed);
  pthread_cond_wait(&changed, &mutex);
  atomic_store_explicit(&waiting, 2, memory_order_relaxed);
  pthread_mutex_unlock(&mutex);
  return arg;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, waiter, NULL);
#ifdef UNORDERED
  while (atomic_load_explicit(&waiting, memory_order_relaxed) != 2) pthread_cond_signal(&changed);
#else
  while (!atomic_load_explicit(&waiting, memory_order_relaxed)) {}
  pthread_mutex_lock(&mutex);
  pthread_mutex_unlock(&mutex);
  pthread_cond_broadcast(&changed);
#endif
  pthread_cond_destroy(&changed);
}
