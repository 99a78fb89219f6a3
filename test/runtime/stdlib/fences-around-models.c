// A fence does not pair with an atomic inside a model, so only the program's own flag orders these.
// RUN: %verified -DFLAG
// RUN: %violation -DCLOCK | grep '"data-race"'
// RUN: %violation -DTRY_LOCK | grep '"data-race"'
// RUN: %violation -DSEMAPHORE | grep '"data-race"'
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <time.h>
#include <unistd.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static sem_t semaphore;
static atomic_int flag;
static long start;
static int data;

#if defined(FLAG)
#define SIGNAL() atomic_store_explicit(&flag, 1, memory_order_relaxed)
#define SEEN() atomic_load_explicit(&flag, memory_order_relaxed)
#elif defined(CLOCK)
#define SIGNAL() (sleep(100), time(NULL))
#define SEEN() (time(NULL) > start + 50)
#elif defined(TRY_LOCK)
#define SIGNAL() pthread_mutex_lock(&mutex)
#define SEEN() (pthread_mutex_trylock(&mutex) != 0 || pthread_mutex_unlock(&mutex) != 0)
#elif defined(SEMAPHORE)
#define SIGNAL() sem_post(&semaphore)
#define SEEN() (sem_getvalue(&semaphore, &count), count)
#endif

static void *publish(void *arg) {
  data = 1;
  atomic_thread_fence(memory_order_release);
  SIGNAL();
  return arg;
}

int main(void) {
  pthread_t thread;
  int count = 0;
  start = time(NULL);
  sem_init(&semaphore, 0, count);
  pthread_create(&thread, NULL, publish, NULL);
  if (SEEN()) {
    atomic_thread_fence(memory_order_acquire);
    data = 2;
  }
  pthread_join(thread, NULL);
}
