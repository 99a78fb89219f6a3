// RUN: %verified
// RUN: %violation -DSTALE | grep '"use-after-free"'
#include <assert.h>
#include <errno.h>
#include <stdint.h>
#include <stdlib.h>

int main(void) {
  int *old = calloc(2, sizeof *old);
  assert(old[0] == 0 && old[1] == 0);
  old[1] = 7;
  int *grown = realloc(old, 64);
  assert(grown[1] == 7);
#ifdef STALE
  old[0] = 1;
#endif
  free(grown);
  free(NULL);

  void *aligned = aligned_alloc(256, 256);
  assert((uintptr_t)aligned % 256 == 0);
  assert(posix_memalign(&aligned, 3, 8) == EINVAL);
  assert(posix_memalign(&aligned, 1024, 8) == 0 && (uintptr_t)aligned % 1024 == 0);
  assert(!calloc(SIZE_MAX, 2) && errno == ENOMEM);
}
