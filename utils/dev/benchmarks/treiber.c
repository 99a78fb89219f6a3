// The Treiber stack without reclamation.
#include "library.h"

#include <stdatomic.h>
#include <stdlib.h>

struct Node {
  int Value;
  struct Node *Next;
};
static _Atomic(struct Node *) Top;

void put(int Value) {
  struct Node *New = malloc(sizeof *New);
  New->Value = Value;
  for (;;) {
    struct Node *Seen = atomic_load_explicit(&Top, memory_order_relaxed);
    New->Next = Seen;
    if (atomic_compare_exchange_strong_explicit(&Top, &Seen, New, memory_order_release,
                                                memory_order_relaxed))
      return;
  }
}

int take(void) {
  for (;;) {
    struct Node *Seen = atomic_load_explicit(&Top, memory_order_acquire);
    if (!Seen) return 0;
    if (atomic_compare_exchange_strong_explicit(&Top, &Seen, Seen->Next, memory_order_relaxed,
                                                memory_order_relaxed))
      return Seen->Value;
  }
}
