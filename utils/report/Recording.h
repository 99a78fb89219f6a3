// The trace file of `--save-trace`: counterexamples, and what it takes to run them again.
#ifndef UNFENCE_UTILS_REPORT_RECORDING_H
#define UNFENCE_UTILS_REPORT_RECORDING_H

#include "checker/Witness.h"
#include "utils/driver/Compile.h"
#include "utils/report/Findings.h"

namespace unfence {

struct RecordedExecution {
  /// Without its orders.
  Witness Moves;
  /// The sites that were not as written. All others take the order that the source has at replay.
  std::map<size_t, MemoryOrder> Orders;
  /// The op of each call.
  std::vector<std::string> Ops;
  /// Of a reason: the site that it is about, and the order that it was given.
  SourceLocation Where;
  MemoryOrder Weakened = MemoryOrder::Relaxed;
};

struct Recording {
  std::string Directory;
  CompileRequest Request;
  Limits Limit;
  std::map<std::string, uint64_t> FileHashes;
  /// For each site.
  std::vector<Operation> Operations;
  std::vector<RecordedExecution> Executions;
};

/// Holds every exhibit that is about a single execution.
std::string renderRecording(const Findings &Found, const CompileRequest &Request);

/// The text may be anything. An error is a clause about the file.
[[nodiscard]] std::variant<Recording, UsageError> parseRecording(std::string_view Text);

} // namespace unfence

#endif
