// Only a thread that could have the id of an earlier one depends on its not having it.
// RUN: %verified -DBETWEEN=pthread_join | grep 'reuse of a thread.s id'
// RUN: %verified '-DBETWEEN(...)=' | not grep 'reuse of a thread.s id'
#include <pthread.h>

static void *identify(void *arg) { return (void *)pthread_self(); }

int main(void) {
  pthread_t first, second;
  pthread_create(&first, NULL, identify, NULL);
  BETWEEN(first, NULL);
  pthread_create(&second, NULL, identify, NULL);
}
