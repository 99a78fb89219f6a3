#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

static atomic_int finished;
static int parts[2];

static void *work(void *part) {
  *(int *)part = 1;
  if (atomic_fetch_add_explicit(&finished, 1, ORDER) == 1) assert(parts[0] && parts[1]);
  return 0;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, work, &parts[0]);
  work(&parts[1]);
  pthread_join(thread, 0);
}
