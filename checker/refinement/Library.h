// A library check as its author declared it, and the clients that exercise it.
#ifndef UNFENCE_CHECKER_REFINEMENT_LIBRARY_H
#define UNFENCE_CHECKER_REFINEMENT_LIBRARY_H

#include "checker/base/Results.h"
#include "checker/graph/Program.h"
#include "checker/refinement/CallMatrix.h"

#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

namespace unfence {

enum class ResultType : uint8_t { Void, Bool, OptionalInt, Int };

/// The type of an integer result: of 32 bits, which stands for the narrower ones too, or of 64.
struct IntegerType {
  bool IsWide = false, IsUnsigned = false;

  /// Converts to this type, as C++ does.
  [[nodiscard]] int64_t wrap(uint64_t Number) const {
    if (IsWide) return static_cast<int64_t>(Number);
    return IsUnsigned ? int64_t{static_cast<uint32_t>(Number)} : static_cast<int32_t>(Number);
  }
  /// How many increments lead from one number to the other.
  [[nodiscard]] uint64_t distance(uint64_t From, uint64_t To) const {
    return IsWide ? To - From : static_cast<uint32_t>(To - From);
  }
};

struct OpInfo {
  std::string Name;
  bool TakesValue = false;
  ResultType Returns = ResultType::Void;
  /// From `on_thread`. Empty if any thread may call it.
  std::string Thread;
  IntegerType Integer{};

  /// One of its results, for a report.
  [[nodiscard]] Returned shown(Returned Result) const {
    Result.IsAboveInt64 = Integer.IsUnsigned && Result.Number < 0;
    return Result;
  }
};

/// The names that `on_thread` gives. A long run has one thread for each, from 1, and then the rest.
[[nodiscard]] std::vector<std::string> threadNames(const std::vector<OpInfo> &Ops);

enum class Section : uint8_t { None, Shared, Exclusive };

struct PlannedCall {
  unsigned Op = 0;
  int Argument = 0;
  ThreadId Thread{};
  /// The argument is not merely carried, so calls that differ in it are not interchangeable.
  bool Inspected = false;
  /// Unless `Op` returns false, the call goes on with a critical section and then `Unlock`.
  Section Enters = Section::None;
  unsigned Unlock = 0;
};

/// Calls on threads 1, 2, ..., thread by thread. The main thread builds the object and starts them.
using Client = std::vector<PlannedCall>;

/// The last of some calls that ran one after another.
struct LastCall {
  /// `Pending` if it waits for ever.
  Returned Result;
  /// The places of the earlier calls that synchronise with it.
  CallSet Sources = 0;
};

/// What the user's predicate made of a history.
struct Judgement {
  bool Holds = false;
  /// The pairs of calls whose order it asked for, and those that must synchronise.
  CallMatrix Asked, HandOvers;
};

struct LibraryInfo {
  std::vector<OpInfo> Ops;
  /// `queue`, `stack`, ...
  std::string Spec;
  /// `capacity`, `may_fail`, ... One without an argument has the value 1.
  std::map<std::string, int64_t> SpecOptions;
  bool HasSetup = false;

  // The user's own code in a spec. It can be run at any time, and leaves no trace.

  std::vector<OpInfo> ModelOps{};
  /// On a new model, after the `Earlier` calls. All name `ModelOps`, and only the last may wait.
  std::function<std::variant<LastCall, Fault>(const Client &Earlier, const Client &Calls)>
      RunModel{};
  std::function<std::variant<Judgement, Fault>(
      std::span<const PlannedCall>, std::span<const Returned>, const CallMatrix &Precedes)>
      RunPredicate{};
};

/// How many calls of each op.
using Mix = std::vector<unsigned>;

/// Each returns false, having stopped, once `Visit` does.
bool forEachMix(size_t NumOps, unsigned NumCalls, const std::function<bool(const Mix &)> &Visit);

/// The clients that together cover every client with this mix, without their arguments. Each call
/// has a thread to itself unless `on_thread` says otherwise, or the library can tell which calls
/// share a thread. Threads with the same ops are next to each other.
bool forEachClient(const LibraryInfo &Library, const Mix &Calls, bool ThreadsHaveIdentity,
                   const std::function<bool(const Client &)> &Visit);

} // namespace unfence

#endif
