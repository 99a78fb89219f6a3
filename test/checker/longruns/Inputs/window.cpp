// The hundredth increment of a thread takes a path on which two flags must exclude the worker.
#include <unfence/unfence.hpp>

#include <atomic>
#include <cassert>

struct Gate {
  std::atomic<int> tidying{0}, working{0};
  std::atomic<int> count{0};
  int shared = 0;

  void work() {
    working.store(1);
    if (tidying.load(ORDER) == 0) assert(shared >= 0);
    working.store(0);
  }
  int increment() {
    static thread_local int calls = 0;
    if (++calls == 100) {
      tidying.store(1);
      if (working.load() == 0) ++shared;
      tidying.store(0);
    }
    return count.fetch_add(1);
  }
};

UNFENCE_CHECK(gate) {
  return unfence::library<Gate>()
      .op("increment", &Gate::increment, unfence::on_thread("tidier"))
      .op("work", &Gate::work, unfence::on_thread("worker"));
}
