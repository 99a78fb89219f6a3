// A table that is keyed by a hash of the address never compares the old block with the new one.
// RUN: %exits 1 %unfence check %s | FileCheck %s
// CHECK: [assertion]
// RUN: %unfence check %s -- -DFORGET
#include <assert.h>
#include <stdint.h>
#include <stdlib.h>

static char seen[251];

static char *entry(void *block) { return &seen[(uintptr_t)block % 251]; }

int main(void) {
  for (int i = 0; i < 3; ++i) {
    void *block = malloc(16);
    assert(!*entry(block));
    *entry(block) = 1;
#ifdef FORGET
    *entry(block) = 0;
#endif
    free(block);
  }
}
