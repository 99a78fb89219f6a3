// Data arrives only with the synchronisation that a spec promises.
// RUN: %unfence check %s -- -DSEND='stack.push(1)' -DRECEIVE='stack.pop()'
// RUN: %unfence check %s -- -DSEND='(keys.insert(1), keys.insert(2))' -DRECEIVE='keys.remove(2)'
// RUN: %unfence check %s -- -DSEND='cell.store(1)' -DRECEIVE='cell.exchange(2) == 1'
// RUN: %unfence check %s -- -DSEND='swap.exchange(1)' -DRECEIVE='swap.exchange(2) == 1'

// A counter promises none, not even between fences, and nor does a failed pop.
// RUN: %exits 1 %unfence check %s -- -DSEND='(fence(), count.increment())' -DRECEIVE='count.read() && (fence(), true)' | FileCheck %s
// RUN: %exits 1 %unfence check %s -- -DSEND='stack.pop()' -DRECEIVE='!stack.pop()' -DFILLED | FileCheck %s
// CHECK: error: the data arrives [assertion]
#include <unfence/object.hpp>
#include <unfence/observe.hpp>

#include <pthread.h>

static unfence::object::stack stack;
static unfence::object::set keys;
static unfence::object::cell cell;
static unfence::object::counter count;
static unfence::object::exchanger swap;
static int data;

inline void fence() { __atomic_thread_fence(__ATOMIC_ACQ_REL); }

static void *sender(void *) {
  __atomic_store_n(&data, 5, __ATOMIC_RELAXED);
  SEND;
  return nullptr;
}

int main() {
#ifdef FILLED
  stack.push(1);
#endif
  pthread_t thread;
  pthread_create(&thread, nullptr, sender, nullptr);
  const bool received = static_cast<bool>(RECEIVE);
  const bool arrived = __atomic_load_n(&data, __ATOMIC_RELAXED) == 5;
  unfence::given(received).definitely(arrived, "the data arrives");
  unfence::possibly(received, "something is received");
  pthread_join(thread, nullptr);
}
