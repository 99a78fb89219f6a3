// itself(), sequential<Model>() and predicate(), on a mailbox that holds one value.
// RUN: %exits 1 %unfence check %s --bound=4 --format=json | %summarize | FileCheck %s
//
// The runs of a predicate count towards the budget: 4 calls have only 39 executions.
// RUN: %exits 3 %unfence check %s --filter=predicate_right --budget=100 --format=json \
// RUN:   | %summarize | FileCheck %s --check-prefix=BUDGET
// BUDGET: check predicate_right inconclusive kind=None bound=3
#include <unfence/unfence.hpp>

#include <atomic>
#include <optional>
#include <vector>

using enum std::memory_order;
using namespace unfence::spec;

template <std::memory_order Take> struct Mailbox {
  std::atomic<int> slot{0};
  bool put(int value) {
    int vacant = 0;
    return slot.compare_exchange_strong(vacant, value, release, relaxed);
  }
  int take() {
    for (;;)
      if (const int value = slot.exchange(0, Take)) return value;
  }
  int size() { return slot.load(relaxed) != 0; }
};
using Right = Mailbox<acquire>;
using Relaxed = Mailbox<relaxed>;
struct Overwrites : Right {
  bool put(int value) { return size() == 0 && (slot.store(value), true); }
};
/// Misses a value that arrives just after it has looked.
struct Sleeps : Right {
  int take() {
    if (size() == 0)
      while (slot.load() != -1) {
      }
    return Right::take();
  }
};
/// Goes wrong only if the second value overtakes the first, which symmetry must not hide.
struct Maximum {
  std::atomic<int> value{0};
  int raise(int to) {
    const int old = value.exchange(to);
    if (old > to) value.store(old);
    return old;
  }
};

template <typename T> unfence::library<T> declare() {
  return unfence::library<T>().op("put", &T::put).op("take", &T::take).op("size", &T::size);
}

// A size of 1 is not the value 1 handed over.
// CHECK-DAG: check itself_right verified
UNFENCE_CHECK(itself_right) { return declare<Right>(); }
// CHECK-DAG: check itself_prefilled verified
UNFENCE_CHECK(itself_prefilled) {
  return declare<Right>().setup([](Right &box) { box.put(9); }).refines(itself().keys());
}
// CHECK-DAG: check itself_relaxed violation kind=refinement bound=2
UNFENCE_CHECK(itself_relaxed) { return declare<Relaxed>(); }
// CHECK-DAG: check itself_overwrites violation kind=refinement bound=2
UNFENCE_CHECK(itself_overwrites) { return declare<Overwrites>(); }
// CHECK-DAG: check itself_sleeps violation kind=hang bound=2
UNFENCE_CHECK(itself_sleeps) { return declare<Sleeps>(); }
// CHECK-DAG: check itself_inspects violation kind=refinement bound=3
UNFENCE_CHECK(itself_inspects) { return unfence::library<Maximum>().op("raise", &Maximum::raise); }

template <bool HandsOver> struct Model {
  struct Letter {
    int value;
    unfence::hand_over sent;
  };
  std::vector<Letter> letters;
  bool put(int value) {
    if (!letters.empty()) return false;
    letters.push_back({value, {}});
    letters.back().sent.release();
    return true;
  }
  int take() {
    unfence::wait_until(!letters.empty());
    const Letter letter = letters.back();
    letters.pop_back();
    if (HandsOver) letter.sent.acquire();
    return letter.value;
  }
  static auto spec() {
    return sequential<Model>()
        .op("put", &Model::put)
        .op("take", &Model::take)
        .op("size", [](Model &m) { return m.letters.size(); });
  }
};
// CHECK-DAG: check model_right verified
UNFENCE_CHECK(model_right) { return declare<Right>().refines(Model<true>::spec()); }
// CHECK-DAG: check model_relaxed violation kind=refinement bound=2
UNFENCE_CHECK(model_relaxed) { return declare<Relaxed>().refines(Model<true>::spec()); }
// CHECK-DAG: check model_unmarked verified
UNFENCE_CHECK(model_unmarked) { return declare<Relaxed>().refines(Model<false>::spec()); }
// CHECK-DAG: check model_overwrites violation kind=refinement bound=2
UNFENCE_CHECK(model_overwrites) { return declare<Overwrites>().refines(Model<true>::spec()); }
// CHECK-DAG: check model_sleeps violation kind=hang bound=2
UNFENCE_CHECK(model_sleeps) { return declare<Sleeps>().refines(Model<true>::spec()); }
// CHECK-DAG: check model_prefilled verified
UNFENCE_CHECK(model_prefilled) {
  const auto fill = [value = 9](auto &box) { box.put(value); };
  return declare<Right>().setup(fill).refines(Model<true>::spec().setup(fill));
}

/// A peek sees a put that precedes it, and synchronises with the one that it sees.
static bool peeks_are_fresh(const unfence::calls &calls) {
  for (const unfence::call &peek : calls)
    for (const unfence::call &put : calls) {
      if (!peek.is("peek") || !put.is("put") || put.result() == 0) continue;
      if (peek.result() == put.argument())
        put.hands_over_to(peek);
      else if (put.precedes(peek))
        return false;
    }
  return true;
}
template <typename Peek> unfence::check peeking(Peek peek) {
  return unfence::library<Right>()
      .op("put", &Right::put)
      .op("peek", peek)
      .refines(predicate(peeks_are_fresh));
}
// CHECK-DAG: check predicate_right verified
UNFENCE_CHECK(predicate_right) {
  return peeking([](Right &box) { return box.slot.load(acquire); });
}
// CHECK-DAG: check predicate_relaxed violation kind=refinement bound=2
UNFENCE_CHECK(predicate_relaxed) {
  return peeking([](Right &box) { return box.slot.load(relaxed); });
}
// CHECK-DAG: check predicate_stale violation kind=refinement bound=2
UNFENCE_CHECK(predicate_stale) {
  return peeking([](Right &) { return 0; });
}
// CHECK-DAG: check predicate_waits violation kind=hang bound=1
UNFENCE_CHECK(predicate_waits) { return peeking(&Right::take); }
// Clients with several calls on a thread are tried.
// CHECK-DAG: check predicate_own violation kind=refinement bound=3
UNFENCE_CHECK(predicate_own) {
  return unfence::library<Right>()
      .op("size", &Right::size)
      .refines(predicate([](const unfence::calls &own, const unfence::calls &others) {
        return own.size() != 2 || others.size() != 1;
      }));
}
