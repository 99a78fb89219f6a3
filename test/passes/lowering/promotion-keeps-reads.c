// Promoting local variables neither drops a shared read nor invents one.
// RUN: %violation -DCOPY | grep '"data-race"'
// RUN: %verified
#include <pthread.h>

static struct Pair {
  int used, unused;
} shared;

static void *edit(void *arg) {
  shared.unused = 1;
  return arg;
}

int main(int argc, char **argv) {
  pthread_t thread;
  pthread_create(&thread, NULL, edit, NULL);
#ifdef COPY
  const struct Pair copy = shared;
  return copy.used;
#else
  int local = 0;
  return *(argc > 5 ? &shared.unused : &local);
#endif
}
