// Puts a counterexample into the words of the source: names for addresses, values and calls.
#ifndef UNFENCE_UTILS_FINDINGS_DESCRIBEDTRACE_H
#define UNFENCE_UTILS_FINDINGS_DESCRIBEDTRACE_H

#include "utils/unfence/findings/Report.h"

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
  /// False if the failure can be understood without this step.
  bool Matters = true;
  /// It reads the write of a later step.
  bool ReadsAhead = false;

  /// `load acquire`.
  std::string heading() const;
  /// `reads 1 from #4, writes 2`.
  std::string effect() const;
};

/// A heap block, stack frame or thread-local storage that the steps mention.
struct DescribedObject {
  std::string Name;        ///< `heap1`.
  std::string Description; ///< `16 bytes allocated by T1`.
  SourceLocation Origin;
  /// Whether a step that matters mentions it.
  bool Matters = true;
};

struct DescribedTrace {
  /// Parallel to `ViolationTrace::Trace`, into which they point.
  std::vector<DescribedStep> Steps;
  std::vector<DescribedObject> Objects;
  /// Whether its two culprits race.
  bool IsRace = false;
};

/// The steps of the sites in `About` always matter.
DescribedTrace describeTrace(const Report &Found, const ViolationTrace &Failure,
                             std::span<const SiteId> About = {});
DescribedTrace describeTrace(const Report &Found, const ShownExecution &Shown);

/// An edge between two steps that matter, other than program order.
struct Arrow {
  enum class Kind : uint8_t { ReadsFrom, Synchronises, Modification, Race };
  Kind What = Kind::ReadsFrom;
  size_t From = 0, To = 0;
};

/// Leaves out the edges that program order or another edge implies.
std::vector<Arrow> arrowsOf(const DescribedTrace &Trace);

/// `file:line` without the folder, unless the trace has two files of that name.
std::string shortPlace(SourceLocation Where, const DescribedTrace &Trace);

/// `heap1 is 16 bytes allocated by T1 at stack.h:16`.
std::string describeObject(const DescribedObject &Object, const DescribedTrace &Trace);

/// `main`, `T1`.
std::string nameOf(ThreadId Thread);
/// `push(1)`.
std::string describeCall(const ClientCall &Call);
/// `T1 push(1)`: tells the call from every other call of the client.
std::string identify(const std::vector<ClientCall> &Calls, unsigned Index);
/// `push(1)`, `pop() → 1`, `pop() has not returned`.
std::string describeOutcome(const ClientCall &Call);
/// `3`, `true`, `empty`; `void` for a call without a result, `pending` if it did not return.
std::string describeResult(const Returned &Result);

} // namespace unfence

#endif
