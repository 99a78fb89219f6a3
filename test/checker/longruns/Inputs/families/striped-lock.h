// A counter that deals its calls to SIZE locks in turn.
// bound: 5
#include <unfence/unfence.hpp>

#include <atomic>
#include <optional>

struct Counter {
  struct Stripe {
    std::atomic<bool> held{false};
    int uses = 0;
  } stripes[SIZE];
  std::atomic<int> next{0};

  int increment() {
    const int ticket = next.fetch_add(1, UPDATE);
    Stripe &own = stripes[ticket % SIZE];
    while (own.held.exchange(true, UPDATE)) {
    }
    ++own.uses;
    own.held.store(false, STORE);
    return ticket;
  }
};

UNFENCE_CHECK(drawn) {
  return unfence::library<Counter>()
      .op("increment", &Counter::increment)
      .refines(unfence::spec::counter());
}
