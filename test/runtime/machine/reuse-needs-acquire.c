// The load can see a new block at the old address, and only then has to acquire.
// RUN: %unfence relax %s --format=json | %summarize | FileCheck %s
// RUN: %unfence repair %s --format=json -- -DORDER=memory_order_relaxed | %summarize | FileCheck %s
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#ifndef ORDER
#define ORDER memory_order_seq_cst
#endif

static int *_Atomic current;
static int *first;
static int generation;

static void *replace(void *arg) {
  free(first);
  int *next = malloc(sizeof *next);
  generation = 2;
  atomic_store_explicit(&current, next, memory_order_release);
  return arg;
}

int main(void) {
  int *const known = first = malloc(sizeof *first);
  pthread_t thread;
  pthread_create(&thread, 0, replace, 0);
  // CHECK: :[[#@LINE+1]] load {{.*}} acquire
  const int seen = atomic_load_explicit(&current, ORDER) == known ? generation : 2;
  pthread_join(thread, 0);
  return seen != 2;
}
