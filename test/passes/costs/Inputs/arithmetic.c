// Read-modify-writes that processors treat in different ways, one function to a line.
typedef struct { _Alignas(16) long long halves[2]; } Wide;
int whole, highest;
unsigned char small;
unsigned long long lowest;
float single;
double twice, most;
Wide wide;

int nand(void) { return __atomic_fetch_nand(&whole, 3, __ATOMIC_SEQ_CST); }
int nand_byte(void) { return __atomic_fetch_nand(&small, 3, __ATOMIC_SEQ_CST); }
int max(void) { return __atomic_fetch_max(&highest, 3, __ATOMIC_SEQ_CST); }
long long unsigned_min(void) { return __atomic_fetch_min(&lowest, 3, __ATOMIC_SEQ_CST); }
float float_add(void) { return __atomic_fetch_add(&single, 1.0f, __ATOMIC_SEQ_CST); }
double double_sub(void) { return __atomic_fetch_sub(&twice, 1.0, __ATOMIC_SEQ_CST); }
double double_max(void) { return __atomic_fetch_max(&most, 1.0, __ATOMIC_SEQ_CST); }
void wide_load(Wide *into) { __atomic_load(&wide, into, __ATOMIC_SEQ_CST); }
void wide_store(Wide *from) { __atomic_store(&wide, from, __ATOMIC_SEQ_CST); }
void wide_swap(Wide *with) { __atomic_exchange(&wide, with, with, __ATOMIC_SEQ_CST); }

#if __STDC_HOSTED__
#include <pthread.h>
// Two threads that each do everything would be slow to explore, so they meet at one call at a time.
static void *call(void *which) {
  Wide own = {{1, 2}};
  switch ((long)which) {
  case 0: nand(); break;
  case 1: nand_byte(); break;
  case 2: max(); break;
  case 3: unsigned_min(); break;
  case 4: float_add(); break;
  case 5: double_sub(); break;
  case 6: double_max(); break;
  case 7: wide_load(&own); break;
  case 8: wide_store(&own); break;
  default: wide_swap(&own);
  }
  return 0;
}
int main(void) {
  for (long which = 0; which < 10; ++which) {
    pthread_t thread;
    pthread_create(&thread, 0, call, (void *)which);
    call((void *)which);
    pthread_join(thread, 0);
  }
}
#endif
