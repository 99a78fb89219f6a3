// A library check as its author declared it, and the clients that exercise it.
#ifndef UNFENCE_CHECKER_LIBRARY_H
#define UNFENCE_CHECKER_LIBRARY_H

#include "checker/Result.h"

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace unfence {

enum class ResultType : uint8_t { Void, Bool, OptionalInt, Int };

struct OpInfo {
  std::string Name;
  bool TakesValue = false;
  ResultType Returns = ResultType::Void;
  /// From `on_thread`. Empty if any thread may call it.
  std::string Thread;
};

struct LibraryInfo {
  std::vector<OpInfo> Ops;
  /// `queue`, `stack`, ...
  std::string Spec;
  /// `capacity`, `may_fail`, ... One without an argument has the value 1.
  std::map<std::string, int64_t> SpecOptions;
  bool HasSetup = false;
};

struct PlannedCall {
  unsigned Op = 0;
  int Argument = 0;
  ThreadId Thread{};
};

/// Calls on threads 1, 2, ..., thread by thread. The main thread builds the object and starts them.
using Client = std::vector<PlannedCall>;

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
