// Turns a long run into a summary and the few steps that matter.
#ifndef UNFENCE_CHECKER_LONGRUNS_LONGTRACE_H
#define UNFENCE_CHECKER_LONGRUNS_LONGTRACE_H

#include "checker/longruns/LongRaces.h"
#include "checker/verify/CheckContext.h"

namespace unfence {

/// What went wrong: a thread halted, or else the spec objects.
struct LongFailure {
  std::optional<Fault> Why;
  std::optional<Objection> Found;
  /// The thread that halted, or that waits for ever outside any call.
  std::optional<ThreadId> Halted;
};

/// Shows the calls at fault, and the writes that they read. Leaves out the objects and the script.
[[nodiscard]] ViolationTrace traceOf(const Timeline &Run, const LongHistory &H,
                                     const LongFailure &Failure, const CheckContext &Context,
                                     const Assignment &Orders);

[[nodiscard]] ViolationTrace traceOf(const Timeline &Run, const LongHistory &H,
                                     const LongRace &Race, const CheckContext &Context,
                                     const Assignment &Orders);

} // namespace unfence

#endif
