// The destructors of a thread's keys run in any order.
// RUN: %verified -DLAST=last
// RUN: %violation -DLAST=1 | grep 'assertion failed'
// RUN: %violation -DLAST=2 | grep 'assertion failed'
// A key may not be deleted while another thread sets it.
// RUN: %violation -DLAST=last -DDELETE | grep '"data-race"\|key that was deleted'
#include <assert.h>
#include <pthread.h>

static pthread_key_t keys[2];
static long last, sum;

static void destroy(void *value) { sum += last = (long)value; }

static void *work(void *arg) {
  for (long i = 0; i < 2; i++) pthread_setspecific(keys[i], (void *)(i + 1));
  return arg;
}

int main(void) {
  pthread_t thread;
  for (int i = 0; i < 2; i++) pthread_key_create(&keys[i], destroy);
  pthread_create(&thread, NULL, work, NULL);
#ifdef DELETE
  pthread_key_delete(keys[0]);
#endif
  pthread_join(thread, NULL);
  assert(sum == 3 && last == LAST);
}
