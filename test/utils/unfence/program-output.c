// What the checked program prints never mixes into the report.
// RUN: %unfence check %s --format=json | %summarize | FileCheck %s
// CHECK: verdict verified
#include <stdio.h>

int main(void) {
  printf("not JSON %d\n", 1);
  puts("nor this");
}
