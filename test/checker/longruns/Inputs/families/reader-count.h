// A cell that counts its readers. Each SIZE-th store frees the old values if there is none.
// bound: 5
#include <unfence/unfence.hpp>

#include <atomic>
#include <optional>

struct Cell {
  struct Node {
    int value;
    Node *older = nullptr;
  };
  std::atomic<Node *> current{new Node{0}};
  std::atomic<int> readers{0};
  Node *retired = nullptr;
  unsigned stores = 0;

  void store(int value) {
    Node *old = current.exchange(new Node{value}, UPDATE);
    old->older = retired;
    retired = old;
    if (++stores % SIZE != 0 || readers.load(LOAD) != 0) return;
    while (Node *node = retired) {
      retired = node->older;
      delete node;
    }
  }
  int load() {
    readers.fetch_add(1, UPDATE);
    const int value = current.load(LOAD)->value;
    readers.fetch_sub(1, UPDATE);
    return value;
  }
};

UNFENCE_CHECK(drawn) {
  return unfence::library<Cell>()
      .op("store", &Cell::store, unfence::on_thread("writer"))
      .op("load", &Cell::load)
      .refines(unfence::spec::cell());
}
