// The trace file of `--save-trace`: counterexamples, and what it takes to run them again.
#ifndef UNFENCE_UTILS_FORMATS_TRACEFILE_H
#define UNFENCE_UTILS_FORMATS_TRACEFILE_H

#include "checker/verify/ReplayScript.h"
#include "utils/unfence/compile/Compile.h"
#include "utils/unfence/findings/Report.h"

namespace unfence {

struct RecordedExecution {
  /// Without its orders.
  ReplayScript Moves;
  /// The sites that were not as written. All others take the order that the source has at replay.
  std::map<size_t, MemoryOrder> Orders;
  /// The op of each call.
  std::vector<std::string> Ops;
  /// Of a reason: the site that it is about, and the order that it was given.
  SourceLocation Where;
  MemoryOrder Weakened = MemoryOrder::Relaxed;
};

/// Rises whenever a program comes to make other events, as when a model in `runtime/stdlib`
/// changes.
constexpr int64_t RuntimeRevision = 2;

struct TraceFile {
  int64_t Revision = 1;
  std::string Directory;
  CompileRequest Request;
  Limits Limit;
  std::map<std::string, uint64_t> FileHashes;
  /// For each site.
  std::vector<Operation> Operations;
  std::vector<RecordedExecution> Executions;
  /// Not stored: the command line has replaced the recorded flags.
  bool HasOtherFlags = false;
};

/// Holds every counterexample of the report that is a single execution.
std::string renderTraceFile(const Report &Found, const CompileRequest &Request);

/// The text may be anything. An error is a clause about the file.
[[nodiscard]] std::variant<TraceFile, UsageError> parseTraceFile(std::string_view Text);

} // namespace unfence

#endif
