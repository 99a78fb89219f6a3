// The most parallel client of a benchmarked algorithm, with calls marked for GenMC.
#include "library.h"

#include <pthread.h>
#include <stdint.h>

#ifndef PUSHES
#define PUSHES 4
#define POPS 4
#endif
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

int main(void) {
  pthread_t Threads[PUSHES + POPS];
  __VERIFIER_method_begin(CREATE, 0);
  __VERIFIER_method_end(CREATE, 0);
  for (int I = 0; I < PUSHES; ++I) pthread_create(&Threads[I], NULL, pusher, NULL);
  for (int I = 0; I < POPS; ++I) pthread_create(&Threads[PUSHES + I], NULL, popper, NULL);
  for (int I = 0; I < PUSHES + POPS; ++I) pthread_join(Threads[I], NULL);
  __VERIFIER_method_begin(DESTROY, 0);
  __VERIFIER_method_end(DESTROY, 0);
  return 0;
}
