// The Michael-Scott queue without reclamation.
#include "library.h"

#include <stdatomic.h>
#include <stdlib.h>

struct Node {
  int Value;
  _Atomic(struct Node *) Next;
};
static struct Node Dummy;
static _Atomic(struct Node *) Head = &Dummy, Tail = &Dummy;

static int swing(_Atomic(struct Node *) *Link, struct Node *From, struct Node *To) {
  return atomic_compare_exchange_strong_explicit(Link, &From, To, memory_order_release,
                                                 memory_order_relaxed);
}

void put(int Value) {
  struct Node *New = malloc(sizeof *New);
  New->Value = Value;
  atomic_init(&New->Next, NULL);
  for (;;) {
    struct Node *Last = atomic_load_explicit(&Tail, memory_order_acquire);
    struct Node *Next = atomic_load_explicit(&Last->Next, memory_order_acquire);
    if (Next) {
      swing(&Tail, Last, Next);
    } else if (swing(&Last->Next, NULL, New)) {
      swing(&Tail, Last, New);
      return;
    }
  }
}

int take(void) {
  for (;;) {
    struct Node *First = atomic_load_explicit(&Head, memory_order_acquire);
    struct Node *Next = atomic_load_explicit(&First->Next, memory_order_acquire);
    if (!Next) return 0;
    if (swing(&Head, First, Next)) return Next->Value;
  }
}
