// Four pushes and four pops of a benchmarked algorithm, with calls marked for GenMC.
#include "library.h"

#include <pthread.h>
#include <stdint.h>

#ifdef STACK
#define CREATE "init_stack"
#define DESTROY "clear_stack"
#define PUT "push"
#define TAKE "pop"
#else
#define CREATE "init_queue"
#define DESTROY "clear_queue"
#define PUT "enqueue"
#define TAKE "dequeue"
#endif

void __VERIFIER_method_begin(const char *Name, int32_t Argument);
void __VERIFIER_method_end(const char *Name, int32_t Result);

static void *pusher(void *Unused) {
  int Value = 100 + (int)pthread_self();
  __VERIFIER_method_begin(PUT, Value);
  put(Value);
  __VERIFIER_method_end(PUT, 0);
  return Unused;
}

static void *popper(void *Unused) {
  __VERIFIER_method_begin(TAKE, 0);
  __VERIFIER_method_end(TAKE, take());
  return Unused;
}

#define PUSHERS(DO) DO(pusher, 1) DO(pusher, 2) DO(pusher, 3) DO(pusher, 4)
#define POPPERS(DO) DO(popper, 5) DO(popper, 6) DO(popper, 7) DO(popper, 8)
// GenMC finds symmetric threads only if each has a variable of its own.
#define START(Run, N)                                                                              \
  pthread_t Thread##N;                                                                             \
  pthread_create(&Thread##N, NULL, Run, NULL);
#define JOIN(Run, N) pthread_join(Thread##N, NULL);

int main(void) {
  __VERIFIER_method_begin(CREATE, 0);
  __VERIFIER_method_end(CREATE, 0);
  PUSHERS(START)
  POPPERS(START)
  PUSHERS(JOIN)
  POPPERS(JOIN)
  __VERIFIER_method_begin(DESTROY, 0);
  __VERIFIER_method_end(DESTROY, 0);
  return 0;
}
