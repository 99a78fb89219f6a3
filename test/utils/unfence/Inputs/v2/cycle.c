#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

#ifndef LOOK
#define LOOK memory_order_relaxed
#define POST memory_order_relaxed
#endif

static int gift;
static _Atomic(int *) mine, yours;
static int *seen_mine;

static void *other(void *arg) {
  seen_mine = atomic_load_explicit(&mine, LOOK);
  atomic_store_explicit(&yours, &gift, POST);
  return arg;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, other, 0);
  const int *seen_yours = atomic_load_explicit(&yours, LOOK);
  atomic_store_explicit(&mine, &gift, POST);
  pthread_join(thread, 0);
#ifdef HARMLESS
  assert(!seen_yours || *seen_yours == 0);
#else
  assert(seen_mine != &gift || seen_yours != &gift);
#endif
}
