// What a check or a search is asked to do.
#ifndef UNFENCE_CHECKER_BASE_SETTINGS_H
#define UNFENCE_CHECKER_BASE_SETTINGS_H

#include "checker/base/Coverage.h"

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace unfence {

enum class Goal : uint8_t { Check, Relax, Repair };

enum class Model : uint8_t {
  Cxx, ///< RC11, and load buffering without values out of thin air.
  Rc11,
  Ra,  ///< RC11 with every access at least acquire or release.
  Tso, ///< An x86 processor, and a compiler that reorders nothing.
  Sc,  ///< Interleavings only.
};

/// What one execution may use. Each is named by the flag that raises it.
struct Limits {
  uint32_t MaxEvents = 2000;      ///< --max-events: atomic operations of one thread.
  uint64_t MaxSteps = 20'000'000; ///< --max-steps: loop iterations between two of them.
  uint64_t MaxHeapMiB = 64;       ///< --max-heap: what one thread allocates.
  uint64_t MaxStackKiB = 1024;    ///< --max-stack: the stack of one thread.
  uint32_t MaxSpurious = 1;       ///< --max-spurious: weak compare-exchange failures, a thread.
  uint32_t MaxTimeouts = 3;       ///< --max-timeouts: timed waits of one thread that expire.
};

struct Progress {
  std::string Check;
  std::optional<unsigned> Bound;
  uint64_t Executions = 0; ///< Complete and blocked, since the command began.
  /// A guess at what `Executions` will be when this bound is done, from the growth so far.
  std::optional<uint64_t> Expected;
};

struct Settings {
  Model MemoryModel = Model::Cxx;
  /// --bound. Unset: deepen from 1 to 8 within `Budget`.
  std::optional<unsigned> Bound;
  /// --calls: op names and counts. Empty: every mix.
  std::vector<std::pair<std::string, unsigned>> Calls;
  /// --budget: complete and blocked executions for each library check without `Bound` or `Calls`.
  uint64_t Budget = 3'000'000;
  /// --bounded-only: no long runs and no windows, and only what never ran keeps its order.
  bool BoundedOnly = false;
  bool Symmetry = true;
  /// --rebalance: `relax` may also strengthen orders. Its changes are then correct only together.
  bool Rebalance = false;
  /// Load buffering that fails as written is no violation if the cycle needs more than a write that
  /// overtakes a read. The search sets this for `relax`, which keeps the order of every step there.
  bool TrustsDependencies = false;
  /// --jobs: processes for each long exploration that has no budget.
  unsigned Jobs = 1;
  /// --filter: only the checks whose name contains this.
  std::string Filter;
  Limits Limit;
  /// Raise SIGTRAP in the thread that first violates, for a debugger to catch.
  bool BreakAtFault = false;
  /// Called many times a second. A returned reason ("interrupted") stops the run.
  std::function<std::optional<std::string>(const Progress &)> Poll;
  /// What the source has that the checks did not reach. If unset, nothing.
  std::function<std::vector<UncheckedCode>(const Coverage &)> FindUnchecked;
};

} // namespace unfence

#endif
