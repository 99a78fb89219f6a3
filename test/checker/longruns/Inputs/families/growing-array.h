// A queue of ever larger arrays. The consumer frees each one that it has read.
// bound: 7
#include <unfence/unfence.hpp>

#include <atomic>
#include <optional>

struct Queue {
  struct Array {
    unsigned size;
    int *items = new int[size];
    std::atomic<unsigned> filled{0};
    std::atomic<Array *> next{nullptr};
  };
  Array *writing = new Array{SIZE}, *reading = writing;
  unsigned read = 0;

  void push(int value) {
    unsigned at = writing->filled.load(LOAD);
    if (at == writing->size) {
      auto *larger = new Array{2 * at};
      writing->next.store(larger, STORE);
      writing = larger;
      at = 0;
    }
    writing->items[at] = value;
    writing->filled.store(at + 1, STORE);
  }
  std::optional<int> pop() {
    if (read == reading->size) {
      Array *next = reading->next.load(LOAD);
      if (!next) return std::nullopt;
      delete[] reading->items;
      delete reading;
      reading = next;
      read = 0;
    }
    if (read == reading->filled.load(LOAD)) return std::nullopt;
    return reading->items[read++];
  }
};

UNFENCE_CHECK(drawn) {
  return unfence::library<Queue>()
      .op("push", &Queue::push, unfence::on_thread("producer"))
      .op("pop", &Queue::pop, unfence::on_thread("consumer"))
      .refines(unfence::spec::queue());
}
