// A point names the object and the user's frames, from debug information.
// RUN: %sites points %s | FileCheck %s
#include <atomic>

template <typename T> struct Stack {
  struct Node {
    T value;
    Node *next;
  };
  std::atomic<Node *> top_;
  T peek() {
    // CHECK-DAG: 'top_' pointer Stack::peek:[[#@LINE+1]]
    Node *seen = top_.load();
    // CHECK-DAG: 'Node::next' pointer Stack::peek:[[#@LINE+2]]
    // CHECK-DAG: 'Node::value' value Stack::peek:[[#@LINE+1]]
    return seen->next->value;
  }
};

struct Slot {
  long item;
  std::atomic<int> turn;
} slots[4];

int grid[3][4];

int test(Stack<int> &stack, int i, int *out) {
  // CHECK-DAG: 'slots[2].turn' value test:[[#@LINE+1]]
  slots[2].turn = 1;
  // CHECK-DAG: 'slots[].item' value test:[[#@LINE+1]]
  slots[i].item = 1;
  // CHECK-DAG: 'grid[1][2]' value test:[[#@LINE+1]]
  grid[1][2] = 1;
  // CHECK-DAG: 'out[]' value test:[[#@LINE+1]]
  out[i] = 1;
  // CHECK-DAG: '*out' value test:[[#@LINE+1]]
  return *out = stack.peek();
}

auto *volatile keep = test;
int main() { return !keep; }
