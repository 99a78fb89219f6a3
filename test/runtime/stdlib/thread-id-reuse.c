// Only a thread that could have the id of an earlier one depends on its not having it.
// RUN: %verified -DBETWEEN=pthread_join | grep 'never gets the id of one that has ended'
// RUN: %verified '-DBETWEEN(...)=' | not grep 'never gets the id'
#include <pthread.h>

static void *identify(void *arg) { return (void *)pthread_self(); }

int main(void) {
  pthread_t first, second;
  pthread_create(&first, NULL, identify, NULL);
  BETWEEN(first, NULL);
  pthread_create(&second, NULL, identify, NULL);
}
