// RUN: %verified
// RUN: %violation -DNO_SIGNAL | grep '"hang"'
#include <assert.h>
#include <threads.h>

static once_flag once = ONCE_FLAG_INIT;
static mtx_t mutex;
static cnd_t changed;
static int runs, ready;

static void init(void) {
  runs++;
  mtx_init(&mutex, mtx_plain);
  cnd_init(&changed);
}

static int work(void *arg) {
  call_once(&once, init);
  mtx_lock(&mutex);
  ready = 1;
#ifndef NO_SIGNAL
  cnd_signal(&changed);
#endif
  mtx_unlock(&mutex);
  return -7;
}

int main(void) {
  thrd_t thread;
  int result;
  assert(thrd_create(&thread, work, NULL) == thrd_success);
  call_once(&once, init);
  mtx_lock(&mutex);
  while (!ready) cnd_wait(&changed, &mutex);
  mtx_unlock(&mutex);
  thrd_join(thread, &result);
  assert(result == -7 && runs == 1);
}
