// Results keep all their 64 bits, in specs, models, predicates, long runs and reports.
// RUN: %exits 1 %unfence check %s --bound=3 --filter=small_ --format=json | %summarize \
// RUN:   | FileCheck %s
// RUN: %exits 1 %unfence check %s --bound=2 --filter=small_ids_repeat \
// RUN:   | FileCheck %s --check-prefix=SHOWN
// SHOWN: take() → 9223372036854775809
// RUN: %exits 2 %unfence check %s --bound=2 --filter=unfit_ -- -std=gnu++20 2>&1 \
// RUN:   | FileCheck %s --check-prefix=UNFIT
// UNFIT-DAG: result() does not fit an int; use wide_result()
// UNFIT-DAG: an op's result that does not fit in 64 bits
// RUN: %exits 1 %unfence check %s --budget=200 --filter=late_ --format=json | %summarize \
// RUN:   | FileCheck %s --check-prefix=LATE
#include <unfence/unfence.hpp>

#include <atomic>
#include <cstdint>
#include <optional>

using namespace unfence::spec;

constexpr std::uint64_t high = (std::uint64_t{1} << 63) + 1;

/// From the id `First + Safe` on, two calls can get the same one.
template <typename T, T First, T Step = 1, T Safe = 1 << 30> struct Ids {
  std::atomic<T> next{First};
  T take() {
    const T id = next.load();
    if (T(id - First) / Step < Safe) return next.fetch_add(Step);
    next.store(id + Step);
    return id;
  }
  std::optional<T> try_take() { return take(); }
};
using Right = Ids<std::uint64_t, high>;
using Racy = Ids<std::uint64_t, high, 1, 0>;

template <typename T> unfence::library<T> taking() {
  return unfence::library<T>().op("take", &T::take);
}
template <typename T, typename Spec> unfence::check counting(Spec spec) {
  return unfence::library<T>().op("increment", &T::take).refines(spec);
}

// CHECK-DAG: check small_ids verified
UNFENCE_CHECK(small_ids) { return taking<Right>(); }
// CHECK-DAG: check small_ids_repeat violation kind=refinement bound=2
UNFENCE_CHECK(small_ids_repeat) { return taking<Racy>(); }
// CHECK-DAG: check small_high_half violation kind=refinement bound=2
UNFENCE_CHECK(small_high_half) { return taking<Ids<long long, 0, 1LL << 32, 0>>(); }
// CHECK-DAG: check small_optional violation kind=refinement bound=2
UNFENCE_CHECK(small_optional) { return unfence::library<Racy>().op("take", &Racy::try_take); }

// CHECK-DAG: check small_counter verified
UNFENCE_CHECK(small_counter) { return counting<Right>(counter()); }
// CHECK-DAG: check small_counter_repeats violation kind=refinement bound=2
UNFENCE_CHECK(small_counter_repeats) { return counting<Racy>(counter()); }
// A count wraps round as its type does.
// CHECK-DAG: check small_wraps_32 verified
UNFENCE_CHECK(small_wraps_32) { return counting<Ids<unsigned, ~0U>>(counter()); }
// CHECK-DAG: check small_wraps_64 verified
UNFENCE_CHECK(small_wraps_64) { return counting<Ids<std::uint64_t, ~0ULL>>(counter().quiescent()); }

template <std::uint64_t First> struct Model {
  std::uint64_t next = First;
  std::uint64_t take() { return next++; }
};
template <typename M> unfence::check modelled() {
  return taking<Right>().refines(sequential<M>().op("take", &M::take));
}
// CHECK-DAG: check small_model verified
UNFENCE_CHECK(small_model) { return modelled<Model<high>>(); }
// CHECK-DAG: check small_model_differs violation kind=refinement bound=1
UNFENCE_CHECK(small_model_differs) { return modelled<Model<high + (1ULL << 32)>>(); }

static bool distinct(const unfence::calls &all) {
  for (unsigned a = 0; a < all.size(); ++a)
    for (unsigned b = 0; b < a; ++b)
      if (all[a].wide_result() == all[b].wide_result()) return false;
  return true;
}
// CHECK-DAG: check small_predicate verified
UNFENCE_CHECK(small_predicate) { return taking<Right>().refines(predicate(distinct)); }
// CHECK-DAG: check small_predicate_false violation kind=refinement bound=2
UNFENCE_CHECK(small_predicate_false) { return taking<Racy>().refines(predicate(distinct)); }

UNFENCE_CHECK(unfit_int) {
  return taking<Right>().refines(
      predicate([](const unfence::calls &all) { return all[0].result() != 0; }));
}
#ifndef __STRICT_ANSI__
UNFENCE_CHECK(unfit_64) {
  return unfence::library<Right>().op("take", [](Right &ids) { return __int128(ids.take()) << 8; });
}
#endif

using Late = Ids<std::uint64_t, high, 1, 100>;
// LATE-DAG: check late_run violation kind=refinement
UNFENCE_CHECK(late_run) { return counting<Late>(counter()); }
// LATE-DAG: check late_window violation kind=refinement
UNFENCE_CHECK(late_window) { return taking<Late>(); }
// LATE-DAG: check late_right verified
UNFENCE_CHECK(late_right) { return counting<Right>(counter()); }
