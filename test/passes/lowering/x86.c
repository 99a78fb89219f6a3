// RUN: %verified
#include <assert.h>

int main(void) {
#ifdef __x86_64__
  unsigned first, second, high;
  __asm__ volatile("rdtsc" : "=a"(first), "=d"(high));
  __asm__ volatile("rep; nop");
  __asm__ volatile("pause" ::: "memory");
  __builtin_ia32_pause();
  __asm__ volatile("rdtsc" : "=a"(second), "=d"(high));
  assert(first < second && second < __builtin_ia32_rdtsc());
#endif
}
