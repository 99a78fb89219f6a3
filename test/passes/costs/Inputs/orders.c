// One function for each kind of operation, all seq_cst. It needs no C library, so it compiles for
// every target; client.c says what it must do.
#include <stdatomic.h>

static atomic_int ready, events, locked;

void publish(void) { atomic_store(&ready, 1); }

int is_published(void) { return atomic_load(&ready); }

int count(void) { return atomic_fetch_add(&events, 1); }

int try_lock(void) {
  int expected = 0;
  return atomic_compare_exchange_strong(&locked, &expected, 1);
}

void unlock(void) { atomic_store(&locked, 0); }

void needless_fence(void) { atomic_thread_fence(memory_order_seq_cst); }
