// An atomic must have the alignment of its type. libatomic takes a type that has too little.
// RUN: %verified -DTYPE=Pair -DOFFSET=4
// RUN: %verified -DTYPE=Quad -DOFFSET=4
// RUN: %verified -DTYPE=__int128 -DOFFSET=16
// RUN: %violation -DTYPE=__int128 -DOFFSET=8 | grep misaligned
// RUN: %violation -DTYPE=long -DOFFSET=4 | grep misaligned
#include <assert.h>
#include <pthread.h>
#include <string.h>

typedef struct {
  int parts[2];
} Pair;
typedef struct {
  int parts[4];
} Quad;

static _Alignas(16) char bytes[32];
static TYPE *const object = (TYPE *)(bytes + OFFSET);

static void *fill(void *arg) {
  TYPE ones;
  memset(&ones, 1, sizeof ones);
  __atomic_store(object, &ones, __ATOMIC_RELAXED);
  return arg;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, fill, NULL);
  TYPE seen;
  __atomic_load(object, &seen, __ATOMIC_RELAXED);
  assert(((char *)&seen)[0] == ((char *)&seen)[sizeof seen - 1]);
  pthread_join(thread, NULL);
  assert(bytes[OFFSET] == 1 && bytes[OFFSET + sizeof seen - 1] == 1 && bytes[OFFSET - 1] == 0);
}
