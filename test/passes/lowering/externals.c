// What has no model is unsupported if it is reached, and only then.
// RUN: %verified
// RUN: %unsupported -DREACH=1 | grep 'missing is not defined'
// RUN: %unsupported -DREACH=2 | grep 'missing is not defined'
// RUN: %unsupported -DREACH=3 | grep 'absent is not defined'
// RUN: %unsupported -DREACH=4 | grep 'inline assembly'
// RUN: %unsupported -DREACH=5 | grep 'setjmp is not defined'
// RUN: %violation -DREACH=6 | grep 'marked unreachable'
// RUN: %violation -DREACH=7 | grep 'reached a trap'
#include <assert.h>
#include <math.h>
#include <setjmp.h>

#ifndef REACH
#define REACH 0
#endif

void missing(void);
extern int absent;
void (*indirect)(void) = missing;
int reach = REACH;
jmp_buf buffer;

int main(void) {
  if (reach == 1) missing();
  if (reach == 2) indirect();
  if (reach == 3) absent++;
  if (reach == 4) __asm__ volatile("nop; .byte 0, 0, 0, 0");
  if (reach == 5) setjmp(buffer);
  if (reach == 6) __builtin_unreachable();
  if (reach == 7) __builtin_trap();
  int opaque = 2;
  __asm__ volatile("" : "+r"(opaque) : : "memory");
  assert(pow(opaque, 3) == 8);
  assert(__builtin_readcyclecounter() != __builtin_readcyclecounter());
}
