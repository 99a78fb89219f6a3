// One failing execution as a report shows it: its calls, its steps and the memory that they name.
#ifndef UNFENCE_CHECKER_BASE_VIOLATIONTRACE_H
#define UNFENCE_CHECKER_BASE_VIOLATIONTRACE_H

#include "checker/base/Order.h"
#include "checker/base/Value.h"

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace unfence {

enum class ViolationKind : uint8_t {
  Assertion,
  DataRace,
  UseAfterFree,
  InvalidAccess,
  Hang,
  Refinement,
};

/// A variable, heap block or stack frame that a trace refers to.
struct MemoryObject {
  enum class Kind : uint8_t { Global, Heap, Stack, ThreadLocal };
  Kind Where = Kind::Global;
  uint64_t Address = 0;
  uint64_t Size = 0;
  std::string Name; ///< Of a global.
  PointId Origin{}; ///< Where a block or frame was made.
  ThreadId Owner{};
};

/// One line of a trace. Steps are in an order that respects program order and reads-from.
struct TraceStep {
  enum class Kind : uint8_t {
    Load,
    Store,
    Rmw,
    FailedCas,
    SpuriousCas,
    Fence,
    Lock,
    Unlock,
    Spawn,
    Join,
    Wait, ///< The thread reads this value for ever.
    // The accesses that a race or a bad access is about:
    PlainRead,
    PlainWrite,
    AtomicAccess,
    Allocate,
    Free,
  };
  Kind What = Kind::Load;
  ThreadId Thread{};
  PointId Point{};
  MemoryOrder Order = MemoryOrder::Relaxed;
  uint64_t Address = 0;
  uint64_t Size = 0;
  Value Read = 0;
  Value Written = 0;
  /// The step whose write this one read. Unset: the initial value, or not a read.
  std::optional<unsigned> Source;
  /// If it reads, the write may be one that the trace of a long run or window leaves out.
  bool SourceOmitted = false;
  ThreadId Other{}; ///< Of a spawn or join.
  /// The library call that this step belongs to.
  std::optional<unsigned> Call;
  /// Whether the violation is about this very step.
  bool Culprit = false;
  /// Where the order comes from, unless it is fixed.
  std::optional<SiteId> Site;
  /// Of a write: the step whose write it follows in modification order. Unset: the initial value.
  std::optional<unsigned> Overwrites;
  /// The releases of other threads that this step is the first of its thread to synchronise with.
  std::vector<unsigned> Acquired;
};

/// What a library call returned.
struct Returned {
  enum class Kind : uint8_t { Pending, Nothing, Bool, Empty, Int };
  Kind What = Kind::Pending;
  int64_t Number = 0;
  /// Set only in reports: `Number` is negative, but stands for an unsigned integer.
  bool IsAboveInt64 = false;
  friend bool operator==(const Returned &, const Returned &) = default;
};

struct ClientCall {
  std::string Op;
  ThreadId Thread{}; ///< Calls on one thread run in the order listed.
  std::optional<int> Argument;
  Returned Result;
};

/// Some ways in which a history that the spec rejects could have been right.
struct AllowedResults {
  /// The results are right if the first call of each of these pairs synchronises with the second.
  std::vector<std::pair<unsigned, unsigned>> HandOvers;
  /// Otherwise, each of these changes to the results of calls would do.
  std::vector<std::vector<std::pair<unsigned, Returned>>> Results;
  /// Nothing is wrong, except that the orders as written give `HandOvers` and these do not.
  bool AreAsWritten = false;
};

/// A read of bytes that nothing had written.
struct UnsetRead {
  PointId Point{};
  /// Of a local variable in a register. Otherwise empty, and the point names what it reads.
  std::string Name;
};

struct ReplayScript;

struct ViolationTrace {
  ViolationKind Kind = ViolationKind::Assertion;
  /// One sentence without a location. It may quote the checked program.
  std::string Message;
  PointId Point{};
  std::vector<TraceStep> Trace;
  std::vector<MemoryObject> Objects;
  /// Set if the violation follows a read of a variable that was never initialised.
  std::optional<UnsetRead> Unset;
  /// The client of a library check, and its orderings: `first` returns before `second` starts.
  std::vector<ClientCall> Calls;
  std::vector<std::pair<unsigned, unsigned>> CallOrder;
  AllowedResults Allowed;
  /// Of a long run or a window: how many calls of each op came before the failure. `Calls` then
  /// has only the few that matter.
  std::vector<std::pair<std::string, uint64_t>> EarlierCalls;
  /// What it takes to repeat the execution. Null if the violation is about several.
  std::shared_ptr<const ReplayScript> Replay;
};

} // namespace unfence

#endif
