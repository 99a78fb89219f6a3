// Checks a benchmarked algorithm as a queue, or with -DSTACK as a stack.
#include "library.h"

#include <unfence/unfence.hpp>

namespace {

struct Instance {};

/// Has what an op needs of `std::optional`, whose header would take most of a short run.
struct Taken {
  int Value;
  [[nodiscard]] bool has_value() const { return Value != 0; } // NOLINT(*-identifier-naming)
  int operator*() const { return Value; }
};

#ifdef STACK
constexpr auto Promise = unfence::spec::stack();
#else
constexpr auto Promise = unfence::spec::queue();
#endif

} // namespace

UNFENCE_CHECK(benchmark) {
  return unfence::library<Instance>()
      .op("push", [](Instance &, int Value) { put(Value); })
      .op("pop", [](Instance &) { return Taken{take()}; })
      .refines(Promise);
}
