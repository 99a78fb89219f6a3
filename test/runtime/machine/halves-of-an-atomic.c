// Rewinding the thread that read one half of a former atomic leaves the other half's write alone.
// RUN: %unfence check %s
#include "Inputs/threads.h"

static union {
  int whole;
  short halves[2];
} word;
static atomic_int done, other;

static void *nothing(void *unused) { return unused; }
static void *reader(void *unused) {
  if (!LOAD(done, relaxed)) assert(word.halves[0] == 1);
  return unused;
}
static void *writer(void *unused) {
  STORE(other, 1, relaxed);
  word.halves[1] = 5;
  STORE(done, 1, relaxed);
  return unused;
}

int main(void) {
  pthread_t threads[3];
  pthread_create(&threads[0], NULL, nothing, NULL);
  __atomic_store_n(&word.whole, 0x10001, __ATOMIC_RELAXED);
  pthread_create(&threads[1], NULL, reader, NULL);
  pthread_create(&threads[2], NULL, writer, NULL);
  for (int i = 0; i < 3; i++) pthread_join(threads[i], NULL);
  assert(word.halves[0] == 1 && word.halves[1] == 5);
}
