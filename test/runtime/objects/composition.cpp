// Each object is judged alone: a message passes across a queue and a stack, and store buffering
// across them is allowed.
// RUN: %unfence check %s | FileCheck %s
// CHECK: verified: main
#include <unfence/object.hpp>
#include <unfence/observe.hpp>

#include <pthread.h>

static unfence::object::queue queue, second_queue;
static unfence::object::stack stack, second_stack;
static bool missed_queue;

static void *peer(void *) {
  if (stack.pop()) unfence::definitely(queue.pop() == 1, "the message arrives");
  second_stack.push(1);
  missed_queue = !second_queue.pop();
  return nullptr;
}

int main() {
  pthread_t thread;
  pthread_create(&thread, nullptr, peer, nullptr);
  queue.push(1);
  stack.push(2);
  second_queue.push(1);
  const bool missed_stack = !second_stack.pop();
  pthread_join(thread, nullptr);
  unfence::possibly(missed_queue && missed_stack, "store buffering");
}
