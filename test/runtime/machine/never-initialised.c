// Locals start as garbage, in a register or in memory, and a violation names the read.
// RUN: %exits 1 %unfence check %s -- -DTEST=in_register | FileCheck %s -DNAME=count
// RUN: %exits 1 %unfence check %s -- -DTEST=on_one_path | FileCheck %s -DNAME=done
// RUN: %exits 1 %unfence check %s -- -DTEST=in_second_frame | FileCheck %s -DNAME=cells
// RUN: %exits 1 %unfence check %s -- -DTEST=after_copy | FileCheck %s -DNAME=second
// RUN: %exits 1 %unfence check %s -- -DTEST=returned | FileCheck %s -DNAME=got
// RUN: %exits 1 %unfence check %s -- -DTEST=as_lock | FileCheck %s -DNAME=lock
// CHECK: error: {{.*}}[[NAME]]{{.*}}never initialised
//
// RUN: %unfence check %s -- -DTEST=harmless | FileCheck %s --check-prefix=STATED
// STATED: assuming: bytes that are read but were never initialised hold 0xA5
// RUN: %unfence check %s -- -DTEST=initialised | FileCheck %s --check-prefix=QUIET
// QUIET-NOT: never initialised
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

static int zero, sink;
struct pair {
  int first, second, more[2];
};
static struct pair copy;

static void in_register(void) {
  int count;
  assert(count == 0);
}

static void on_one_path(void) {
  int done;
  if (zero) done = 1;
  assert(done == 1);
}

__attribute__((noinline)) static int cell(int writes) {
  int cells[4];
  if (writes) cells[zero] = 0;
  return cells[zero];
}
static void in_second_frame(void) { assert(cell(1) == cell(0)); }

static void after_copy(void) {
  struct pair *pair = malloc(sizeof *pair);
  pair->first = 0;
  copy = *pair;
  assert(copy.second == 0);
}

struct small {
  int set, unset;
};
static struct small make(void) {
  struct small made;
  made.set = 1;
  return made;
}
static void returned(void) {
  const struct small got = make();
  assert(got.unset == 0);
}

static void *take(void *word) {
  atomic_int *lock = word;
  while (atomic_load(lock)) continue;
  return 0;
}
static void as_lock(void) {
  atomic_int lock;
  pthread_t thread;
  pthread_create(&thread, 0, take, &lock);
  pthread_join(thread, 0);
}

static void harmless(void) { sink = cell(0); }

static void initialised(void) {
  int value;
  if (!zero) value = 1;
  unsigned *poisoned = malloc(sizeof *poisoned);
  *poisoned = 0xA5A5A5A5;
  sink = value + cell(1) + (*poisoned != 0);
}

int main(void) { TEST(); }
