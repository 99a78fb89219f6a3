// A list whose producer reuses nodes once SIZE of them have been consumed.
// bound: 8
#include <unfence/unfence.hpp>

#include <atomic>
#include <optional>

struct Queue {
  struct Node {
    std::atomic<Node *> next{nullptr};
    int value = 0;
  };
  Node *oldest = new Node, *newest = oldest, *front = oldest;
  std::atomic<unsigned> consumed{0};
  unsigned reused = 0;

  void push(int value) {
    Node *node = oldest;
    if (consumed.load(LOAD) - reused >= SIZE) {
      oldest = node->next.load(LOAD);
      node->next.store(nullptr, STORE);
      ++reused;
    } else {
      node = new Node;
    }
    node->value = value;
    newest->next.store(node, STORE);
    newest = node;
  }
  std::optional<int> pop() {
    Node *next = front->next.load(LOAD);
    if (!next) return std::nullopt;
    front = next;
    const int value = next->value;
    consumed.fetch_add(1, UPDATE);
    return value;
  }
};

UNFENCE_CHECK(drawn) {
  return unfence::library<Queue>()
      .op("push", &Queue::push, unfence::on_thread("producer"))
      .op("pop", &Queue::pop, unfence::on_thread("consumer"))
      .refines(unfence::spec::queue());
}
