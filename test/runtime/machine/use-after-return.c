// A variable that its owner never touches still ends with its function, inlined or not.
// RUN: %exits 1 %unfence check %s -- -DHOW=always_inline | FileCheck %s
// RUN: %exits 1 %unfence check %s -- -DHOW=noinline | FileCheck %s
// CHECK: {{\[(data-race|use-after-free)\]}}
#include "Inputs/threads.h"

static int *_Atomic slot;

__attribute__((HOW)) static void request(void) {
  int result;
  STORE(slot, &result, release);
}
static void client(void) { request(); }
static void server(void) {
  int *result = LOAD(slot, acquire);
  if (result) *result = 42;
}
THREADS(client, server)
