// What a check or a search is asked to do, and what it found, as plain data.
#ifndef UNFENCE_CHECKER_RESULT_H
#define UNFENCE_CHECKER_RESULT_H

#include "checker/Order.h"

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace unfence {

/// The bytes of an atomic, zero-extended.
using Value = unsigned __int128;

/// The main thread is 0.
enum class ThreadId : uint8_t {};
constexpr unsigned indexOf(ThreadId Id) { return static_cast<unsigned>(Id); }

enum class Goal : uint8_t { Check, Relax, Repair };

enum class Model : uint8_t {
  Cxx, ///< RC11, and the guard against load buffering.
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
  /// --bound. Unset: deepen from 2 to 8 within `Budget`.
  std::optional<unsigned> Bound;
  /// --calls: op names and counts. Empty: every mix.
  std::vector<std::pair<std::string, unsigned>> Calls;
  /// --budget: complete and blocked executions for each library check without `Bound` or `Calls`.
  uint64_t Budget = 3'000'000;
  bool Symmetry = true;
  /// --rebalance: `relax` may also strengthen orders. Its changes are then correct only together.
  bool Rebalance = false;
  /// --jobs: processes for each long exploration that has no budget.
  unsigned Jobs = 1;
  /// --filter: only the checks whose name contains this.
  std::string Filter;
  Limits Limit;
  /// Raise SIGTRAP in the thread that first violates, for a debugger to catch.
  bool BreakAtFault = false;
  /// Called many times a second. A returned reason ("interrupted") stops the run.
  std::function<std::optional<std::string>(const Progress &)> Poll;
};

enum class Verdict : uint8_t { Verified, Violation, Unsupported, Inconclusive };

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
  friend bool operator==(const Returned &, const Returned &) = default;
};

struct ClientCall {
  std::string Op;
  ThreadId Thread{}; ///< Calls on one thread run in the order listed.
  std::optional<int> Argument;
  Returned Result;
};

/// Some ways in which a history that the spec rejects could have been right.
struct Allowance {
  /// The results are right if the first call of each of these pairs synchronises with the second.
  std::vector<std::pair<unsigned, unsigned>> HandOvers;
  /// Otherwise, each of these changes to the results of calls would do.
  std::vector<std::vector<std::pair<unsigned, Returned>>> Results;
};

struct Witness;

struct Violation {
  ViolationKind Kind = ViolationKind::Assertion;
  /// One sentence without a location. It may quote the checked program.
  std::string Message;
  PointId Point{};
  std::vector<TraceStep> Trace;
  std::vector<MemoryObject> Objects;
  /// The client of a library check, and its orderings: `first` returns before `second` starts.
  std::vector<ClientCall> Calls;
  std::vector<std::pair<unsigned, unsigned>> CallOrder;
  Allowance Allowed;
  /// What it takes to repeat the execution. Null if the violation is about several.
  std::shared_ptr<const Witness> Replay;
};

/// Load buffering that RC11 forbids but C++, Arm and POWER allow, in the code as written.
struct Hazard {
  /// A read that could see a later write. Both are 0 for a client ordering.
  PointId Read{}, Write{};
  std::string Message;
};

/// What a closed program passed to `unfence::observe`, in order of label.
struct ObservedOutcome {
  std::vector<std::pair<std::string, int64_t>> Values;
  uint64_t Executions = 0;
};

struct CheckResult {
  std::string Name;
  Verdict Outcome = Verdict::Inconclusive;
  /// For example `queue().capacity(2)`. Empty for a closed program.
  std::string Spec;
  /// The largest bound completed, or the one at which the violation appeared.
  std::optional<unsigned> Bound;
  /// Summed over all clients up to the bound, under the orders reported.
  uint64_t Executions = 0;
  uint64_t Blocked = 0;
  std::optional<Violation> Failure;
  /// What was unsupported or which limit was met, with its flag. A verified check has one if a
  /// limit ended its deepening.
  std::string Reason;
  PointId ReasonPoint{};
  std::vector<Hazard> Hazards;
  /// All of them if the check is verified, under the orders reported.
  std::vector<ObservedOutcome> Outcomes;
  /// What the verdict rests on besides model, spec and bound.
  std::vector<std::string> Assumptions;
};

/// What goes wrong if one order of the answer, and no other, is a step weaker.
struct Reason {
  MemoryOrder Weakened = MemoryOrder::Relaxed;
  std::string Check;
  enum class Kind : uint8_t {
    Violation,
    LoadBuffering, ///< The culprits, if any, are the read and the write of the hazard.
    Unfinished,    ///< The execution reaches a limit or an unsupported construct.
  };
  Kind What = Kind::Violation;
  Violation Failure;
  /// The other sites that the same execution needs.
  std::vector<SiteId> Partners;
};

struct SiteResult {
  MemoryOrder Suggested = MemoryOrder::SeqCst;
  /// Whether it ran while another thread was alive.
  bool Exercised = false;
  /// One for each weaker order next to the suggested one that the search could have chosen.
  std::vector<Reason> Reasons;
};

struct Report {
  Verdict Outcome = Verdict::Inconclusive;
  std::vector<CheckResult> Checks;
  /// One for each site. Unless the outcome is `Verified`, every order is as written.
  std::vector<SiteResult> Sites;
  /// Like `SiteResult::Exercised`, for each instruction that has a site: at twice its `PointId`,
  /// and one further for a compare-exchange's failure order. May be too short for the last points.
  std::vector<bool> ExercisedPoints;
  /// Of `repair`: the violation happens even with every order as strong as it can be made.
  bool BeyondRepair = false;
  /// How many candidates the search refuted.
  unsigned Counterexamples = 0;
};

/// A mistake in the input or the options, such as an op that the spec lacks.
struct UsageError {
  std::string Message;
};

} // namespace unfence

#endif
