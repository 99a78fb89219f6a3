// The Herlihy-Wing queue. An execution in which a scan finds nothing is discarded. A slot is tested
// before it is exchanged, since GenMC's reductions refuse unordered writes.
#include "library.h"

#include <stdatomic.h>

void __VERIFIER_assume(_Bool);

static atomic_int Back, Slots[16];

void put(int Value) {
  int Slot = atomic_fetch_add_explicit(&Back, 1, memory_order_release);
  atomic_store_explicit(&Slots[Slot], Value, memory_order_release);
}

int take(void) {
  int End = atomic_load_explicit(&Back, memory_order_acquire);
  for (int Slot = 0; Slot < End; ++Slot) {
    if (!atomic_load_explicit(&Slots[Slot], memory_order_acquire)) continue;
    int Value = atomic_exchange_explicit(&Slots[Slot], 0, memory_order_acq_rel);
    if (Value) return Value;
  }
  __VERIFIER_assume(0);
  return 0;
}
