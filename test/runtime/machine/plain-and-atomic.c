// A plain read sees an atomic's last write in modification order, and a plain write starts anew.
// RUN: %unfence check %s | FileCheck %s
// RUN: %exits 1 %unfence check %s -- -DEARLY | FileCheck %s --check-prefix=RACE
// Two orders of the stores, in each of two rounds.
// CHECK: verified: main, 4 executions
// RACE: [data-race]
#include <assert.h>
#include <pthread.h>
#include <string.h>

static struct {
  int word, neighbour;
} cell;

static void *writer(void *value) {
  __atomic_store_n(&cell.word, (int)(long)value, __ATOMIC_RELAXED);
  return 0;
}

int main(void) {
  for (int round = 0; round < 2; round++) {
    memset(&cell, 0, sizeof cell);
    assert(__atomic_load_n(&cell.word, __ATOMIC_RELAXED) == 0);
    pthread_t first, second;
    pthread_create(&first, 0, writer, (void *)1);
    pthread_create(&second, 0, writer, (void *)2);
    cell.neighbour = 7;
    pthread_join(first, 0);
#ifdef EARLY
    assert(cell.word != 0);
#endif
    pthread_join(second, 0);
    assert(cell.word == __atomic_load_n(&cell.word, __ATOMIC_RELAXED) && cell.word != 0);
    assert(cell.neighbour == 7);
  }
}
