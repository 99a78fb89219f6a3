// What the runs cannot reach justifies nothing.
#include <unfence/unfence.hpp>

#include <atomic>
#include <cstdlib>

// No branch tells that a stripe has been used before, and two threads meet on `next` at once.
struct Striped {
  struct Stripe {
    std::atomic<int> turn;
    int uses;
  };
  std::atomic<int> next{0};
  Stripe *stripes = static_cast<Stripe *>(std::calloc(SIZE, sizeof(Stripe)));

  int increment() {
    const int ticket = next.fetch_add(1);
    Stripe &own = stripes[ticket % SIZE];
    while (own.turn.load() != ticket / SIZE) {
    }
    ++own.uses;
    own.turn.store(ticket / SIZE + 1, std::memory_order::ORDER);
#ifdef LEAK
    (void)std::malloc(LEAK);
#endif
    return ticket;
  }
};

UNFENCE_CHECK(striped) {
  return unfence::library<Striped>()
      .op("increment", &Striped::increment)
      .refines(unfence::spec::counter());
}

// The array's length makes the runs longer, and a thread must sit out a whole lap: its next
// fetch_add would publish its use of the stripe.
// RUN: %exits 1 %unfence check %s --budget=100 -- -DSIZE=20000 -DORDER=relaxed \
// RUN:   | FileCheck %s --check-prefix=REACHED
// REACHED: [data-race]
// REACHED: found after 20,{{[0-9]+}} increments

// RUN: %unfence relax %s --bound=2 --max-heap=1 -- -DSIZE=2000 -DLEAK=4000 -DORDER=seq_cst \
// RUN:   | FileCheck %s --check-prefix=HEAP --implicit-check-not=warning:
// HEAP: 3 orders are withheld: {{.*}} did not finish: a thread allocated more than 1 MiB; raise --max-heap
// HEAP: nothing is suggested: 3 orders are withheld
// HEAP: not reached: runs of 1,024 calls did not finish
