// RUN: %lower | FileCheck %s
struct Node {
  struct Node *next;
};
struct Node *top;

#define PUBLISH(seen, node) __atomic_compare_exchange_n(&top, &seen, node, 0, 3, 0)

// CHECK-LABEL: define internal void @repeated(
// CHECK: call void @__unfence_loop(ptr %mark,
// CHECK: call void @__unfence_dead_write_read()
// CHECK: @__unfence_load(
// CHECK: call void @__unfence_write_dead(ptr %node, i64 8, i32 {{[0-9]+}}, ptr %mark)
__attribute__((noinline)) void repeated(struct Node *node) {
  for (;;) {
    struct Node *seen = __atomic_load_n(&top, 0);
    node->next = seen;
    if (PUBLISH(seen, node)) return;
  }
}

// CHECK-LABEL: define internal void @conditional(
// CHECK-NOT: @__unfence_write_dead
__attribute__((noinline)) void conditional(struct Node *node) {
  for (;;) {
    struct Node *seen = __atomic_load_n(&top, 0);
    if (seen) node->next = seen;
    if (PUBLISH(seen, node)) return;
  }
}

// CHECK-LABEL: define internal void @readBack(
// CHECK-NOT: @__unfence_write_dead
__attribute__((noinline)) void readBack(struct Node *node) {
  for (;;) {
    struct Node *seen = node->next;
    node->next = __atomic_load_n(&top, 0);
    if (PUBLISH(seen, node)) return;
  }
}

// CHECK-LABEL: define internal i32 @main(
int main(void) {
  static struct Node node;
  repeated(&node);
  conditional(&node);
  readBack(&node);
}
