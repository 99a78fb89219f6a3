// RUN: %verified -DSIZE=8
// RUN: %violation -DSIZE=9 | grep '"invalid-access"'
// RUN: %violation -DSIZE=8 -DRACE | grep '"data-race"'
#include <assert.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char text[32];

static void *describe(void *arg) {
  assert(sprintf(text, "%d %.1f %.2s", -7, 0.5, "abc") == 9);
  return arg;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, describe, NULL);
#ifdef RACE
  puts(text);
#endif
  pthread_join(thread, NULL);
  char *cut = malloc(8);
  assert(snprintf(cut, SIZE, "%s!", text) == 10 && strcmp(cut, "-7 0.5 ") == 0);
  assert(printf("%5d", 1) == 5);
}
