#include "flag.h"
#include <assert.h>
#include <pthread.h>

static atomic_int flag;
static int data;

static void *writer(void *unused) {
  data = 1;
  publish(&flag);
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, writer, 0);
  if (is_ready(&flag)) assert(data == 1);
#ifdef CRASH
  __builtin_trap();
#endif
#ifdef EXTERNAL
  extern void mystery(void);
  mystery();
#endif
  return pthread_join(thread, 0);
}
