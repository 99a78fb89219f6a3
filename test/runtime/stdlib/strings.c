// RUN: %verified -fno-builtin > %t && not grep printed %t
// RUN: %violation -fno-builtin '-DRACE=strlen(text)' | grep '"data-race"'
// RUN: %violation '-DRACE=printf("%%d %%f %%s", 1, 2.0, text)' | grep '"data-race"'
// RUN: %verified '-DRACE=printf("%%p %%.*s", text, 2, text)'
#include <assert.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

static char text[8] = "abc";

static void *edit(void *arg) {
  text[2] = 'x';
  return arg;
}

int main(void) {
  char buffer[16];
  strcat(strcpy(buffer, text), "def");
  memmove(buffer + 1, buffer, 7);
  assert(strcmp(buffer, "aabcdef") == 0 && strlen(buffer) == 7 && strncmp(buffer, "ab", 2) < 0);
  assert(memcmp("az", "ba", 2) < 0 && memcmp("\xff", "a", 1) > 0);
  assert(strchr(buffer, 'a') == buffer && strrchr(buffer, 'a') == buffer + 1);
  assert(strstr(buffer, "cd") == buffer + 3 && !strstr(buffer, "x") && !memchr(buffer, 'f', 6));
  assert(strspn(buffer, "ab") == 3 && strcspn(buffer, "x") == 7);
  assert(strcmp(strndup(buffer, 2), "aa") == 0 && strncpy(buffer, "z", 4)[3] == 0);
  puts("printed");
  fprintf(stderr, "printed %s\n", buffer);

  pthread_t thread;
  pthread_create(&thread, NULL, edit, NULL);
#ifdef RACE
  volatile int result = RACE;
#endif
}
