// Puts a counterexample into the words of the source: names for addresses, values and calls.
#ifndef UNFENCE_UTILS_REPORT_TRACE_H
#define UNFENCE_UTILS_REPORT_TRACE_H

#include "utils/report/Findings.h"

namespace unfence {

/// A string is empty where the step has no such part. None holds an address.
struct DescribedStep {
  const TraceStep *Step = nullptr;
  std::string_view Action; ///< `load`, `plain write`, `spawn`.
  std::string_view Order;
  /// One name for each address, and no name for two. Of a spawn or join, the other thread.
  std::string Object;
  std::string Read, Written;
  Frame Place;
};

/// A heap block, stack frame or thread-local storage that the steps mention.
struct DescribedObject {
  std::string Name;        ///< `heap1`.
  std::string Description; ///< `16 bytes allocated by T1`.
  SourceLocation Origin;
};

struct DescribedTrace {
  /// Parallel to `Violation::Trace`, into which they point.
  std::vector<DescribedStep> Steps;
  std::vector<DescribedObject> Objects;
};

DescribedTrace describeTrace(const Findings &Found, const Violation &Failure);

/// `main`, `T1`.
std::string nameOf(ThreadId Thread);
/// `push(1)`.
std::string describeCall(const ClientCall &Call);
/// `3`, `true`, `empty`; `void` for a call without a result, `pending` if it did not return.
std::string describeResult(const Returned &Result);

} // namespace unfence

#endif
