#include <assert.h>
#include <pthread.h>

void publish(void), unlock(void), needless_fence(void);
int is_published(void), count(void), try_lock(void);

static int message, guarded;

static void work(void) {
  count();
  needless_fence();
  if (!try_lock()) return;
  ++guarded;
  unlock();
}

static void *sender(void *unused) {
  work();
  message = 1;
  publish();
  return unused;
}

static void *receiver(void *unused) {
  work();
  if (is_published()) assert(message == 1);
  return unused;
}

int main(void) {
  pthread_t threads[2];
  pthread_create(&threads[0], 0, sender, 0);
  pthread_create(&threads[1], 0, receiver, 0);
  for (int i = 0; i < 2; ++i) pthread_join(threads[i], 0);
  assert(count() == 2);
}
