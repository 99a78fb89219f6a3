// Explores every small client from a rare state that a long run has found.
#ifndef UNFENCE_CHECKER_LONGRUNS_WINDOWS_H
#define UNFENCE_CHECKER_LONGRUNS_WINDOWS_H

#include "checker/longruns/LongRun.h"

namespace unfence {

/// While this exists, explorations start from the state that some calls leave.
class SettledRun {
public:
  SettledRun(Verifier &Runner, const std::shared_ptr<const WindowStart> &Start);

  /// Unset if the calls do not all return, or leave a thread of the library running. It has no spec
  /// if the spec cannot say what holds from there.
  [[nodiscard]] const std::optional<CheckContext> &context() const { return Context; }

private:
  std::optional<LongRun> Run;
  std::optional<CheckContext> Context;
};

/// A call of a long run that did something for the first time.
struct RareMoment {
  /// The calls that had returned, in the order in which they did, and then that call.
  Client Calls;
  unsigned NumThreads = 0;
  Leniency Excused;
};

/// What the windows of one campaign have cost so far.
struct WindowBudget {
  /// In executions.
  uint64_t Spent = 0;
  /// How many windows of four calls, and of three, were given up as too dear.
  unsigned OverrunsAtMost = 0, OverrunsAtLeast = 0;
};

struct WindowResult {
  /// Only the explorations that ran to their end count in it.
  Round Explored;
  /// Why the moment was not explored in full against the spec, as a clause. Empty if it was.
  std::string Skipped;
  /// If that is because a client fails one call at a time: all its calls, and its number of
  /// threads.
  Client FailsSerially{};
  unsigned NumThreads = 0;
};

/// `Budget` is in executions.
[[nodiscard]] WindowResult exploreWindow(Verifier &Runner, const Assignment &Orders,
                                         const RareMoment &Moment, WindowBudget &Budget);

} // namespace unfence

#endif
