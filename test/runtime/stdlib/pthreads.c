// RUN: %verified
// RUN: %violation -DEARLY | grep '"data-race"'
#include <assert.h>
#include <errno.h>
#include <pthread.h>

static pthread_key_t key;
static _Thread_local int mine = 5;

static void destroy(void *flag) { *(int *)flag = 1; }

static void *work(void *flag) {
  assert(mine++ == 5 && errno == 0 && !pthread_getspecific(key));
  pthread_setspecific(key, flag);
  assert(pthread_getspecific(key) == flag);
  pthread_exit((void *)pthread_self());
}

int main(void) {
  int destroyed[2] = {0, 0};
  pthread_t threads[2];
  errno = EINTR;
  pthread_key_create(&key, destroy);
  for (int i = 0; i < 2; i++) pthread_create(&threads[i], NULL, work, &destroyed[i]);
#ifdef EARLY
  destroyed[0] = 0;
#endif
  for (int i = 0; i < 2; i++) {
    void *result;
    pthread_join(threads[i], &result);
    assert(pthread_equal((pthread_t)result, threads[i]) && destroyed[i]);
    assert(!pthread_equal(pthread_self(), threads[i]));
  }
  assert(mine == 5 && errno == EINTR);
}
