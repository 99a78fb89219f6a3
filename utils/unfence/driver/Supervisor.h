// Runs the work in a child process, so that a signal, a timeout or a crash still ends in a report
// and leaves no process or temporary file.
#ifndef UNFENCE_UTILS_DRIVER_SUPERVISOR_H
#define UNFENCE_UTILS_DRIVER_SUPERVISOR_H

#include "checker/base/Results.h"

#include <atomic>
#include <chrono>
#include <variant>

namespace unfence {

enum class Phase : uint8_t {
  Compiling, ///< Nothing is established yet, so a request to stop kills the worker at once.
  Exploring, ///< The worker polls, and is killed only if it does not answer.
  Editing,   ///< Never cut short.
  Reporting, ///< Only a repeated signal kills the worker, which may be stuck on a full pipe.
  Killed,
};

enum class StopRequest : uint8_t { None, Timeout, Interrupt };

/// Lives in memory that the supervisor and the worker share.
class Supervision {
public:
  /// Does not return if the supervisor has decided to kill the worker.
  void enter(Phase Next);
  StopRequest stopRequest() const { return Stop; }

private:
  friend class Supervisor;
  std::atomic<Phase> Current = Phase::Compiling;
  std::atomic<StopRequest> Stop = StopRequest::None;
};

/// The reason to report, which names the flag of a limit.
std::string describe(StopRequest Stop);

/// The worker ended before its report.
struct Abandoned {
  std::string Reason;
};

/// Takes an empty folder and returns an exit status.
using Work = std::function<int(Supervision &, const std::string &WorkDirectory)>;

[[nodiscard]] std::variant<int, Abandoned, UsageError>
supervise(const Work &Task, std::optional<std::chrono::duration<double>> Timeout);

/// In this very process, for a debugger.
[[nodiscard]] std::variant<int, Abandoned, UsageError> runUnsupervised(const Work &Task);

} // namespace unfence

#endif
