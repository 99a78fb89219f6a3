// set() tries equal keys, every order of keys, and keys around those of the set-up.
// RUN: %exits 1 %unfence check %s --bound=3 --format=json | %summarize | FileCheck %s
#include <unfence/unfence.hpp>

#include <atomic>

using enum std::memory_order;

/// All in one word, so that there is no store buffering.
template <std::memory_order Order> struct Bits {
  std::atomic<unsigned> bits{0};
  bool insert(int key) { return (bits.fetch_or(1U << key, Order) >> key & 1) == 0; }
  bool remove(int key) { return (bits.fetch_and(~(1U << key), Order) >> key & 1) != 0; }
  bool contains(int key) { return (bits.load(acquire) >> key & 1) != 0; }
};
using Right = Bits<acq_rel>;

struct TestsThenSets : Right {
  bool insert(int key) { return !contains(key) && (Right::insert(key) || true); }
};
/// Stops at the first larger key, as if keys arrived in order.
struct AssumesAscending : Right {
  bool contains(int key) { return bits.load(acquire) >> key == 1; }
};
struct WrongBetween : Right {
  bool contains(int key) { return Right::contains(key) || (key > 10 && key < 20); }
};

template <typename T> unfence::library<T> declare() {
  return unfence::library<T>()
      .op("insert", &T::insert)
      .op("remove", &T::remove)
      .op("contains", &T::contains)
      .refines(unfence::spec::set());
}
static void fill(Right &set) {
  set.insert(10);
  set.insert(20);
}

// CHECK-DAG: check right verified
UNFENCE_CHECK(right) { return declare<Right>(); }
// CHECK-DAG: check ordered verified
UNFENCE_CHECK(ordered) {
  return declare<Right>().refines(unfence::spec::set().ordered_inserts().ordered_removes());
}
// CHECK-DAG: check no_hand_over violation kind=refinement bound=2
UNFENCE_CHECK(no_hand_over) { return declare<Bits<acquire>>(); }
// CHECK-DAG: check equal_keys violation kind=refinement bound=2
UNFENCE_CHECK(equal_keys) { return declare<TestsThenSets>(); }
// CHECK-DAG: check key_order violation kind=refinement bound=3
UNFENCE_CHECK(key_order) { return declare<AssumesAscending>(); }
// CHECK-DAG: check prefilled verified
UNFENCE_CHECK(prefilled) { return declare<Right>().setup(fill); }
// CHECK-DAG: check gap violation kind=refinement bound=1
UNFENCE_CHECK(gap) { return declare<WrongBetween>().setup(fill); }
