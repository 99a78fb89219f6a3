// Forks the worker into a process group of its own and waits for it, for signals and for deadlines.
#include "utils/unfence/driver/Supervisor.h"

#include <csignal>
#include <cstring>
#include <filesystem>

#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

namespace unfence {

namespace {

using Clock = std::chrono::steady_clock;

/// How long an exploring worker has to notice a request to stop.
constexpr std::chrono::seconds Grace{5};
/// Tools such as `timeout` signal both a process and its group. That is one request, not two.
constexpr std::chrono::milliseconds Echo{250};

sigset_t awaitedSignals() {
  sigset_t Set;
  sigemptyset(&Set);
  for (int Signal : {SIGCHLD, SIGINT, SIGTERM, SIGQUIT, SIGTSTP}) sigaddset(&Set, Signal);
  // A blocked signal is delivered even if it is ignored, which would defeat `nohup`.
  struct sigaction Hangup = {};
  sigaction(SIGHUP, nullptr, &Hangup);
  if (Hangup.sa_handler != SIG_IGN) sigaddset(&Set, SIGHUP);
  return Set;
}

UsageError systemError(const std::string &What) {
  return {"cannot " + What + ": " + std::generic_category().message(errno)};
}

class TemporaryDirectory {
public:
  explicit TemporaryDirectory(std::string Path) : Path(std::move(Path)) {}
  TemporaryDirectory(const TemporaryDirectory &) = delete;
  TemporaryDirectory &operator=(const TemporaryDirectory &) = delete;
  ~TemporaryDirectory() {
    std::error_code Ignored;
    std::filesystem::remove_all(Path, Ignored);
  }
  const std::string Path;
};

std::variant<std::string, UsageError> makeFolder() {
  const char *Given = std::getenv("TMPDIR");
  const std::string Base = Given && *Given ? Given : "/tmp";
  std::error_code Ignored;
  std::string Name = std::filesystem::absolute(Base, Ignored) / "unfence-XXXXXX";
  if (!mkdtemp(Name.data())) return systemError("create a folder in '" + Base + "' (see TMPDIR)");
  return Name;
}

[[noreturn]] void runWorker(const Work &Task, Supervision &State, const std::string &Directory,
                            pid_t Parent, const sigset_t &Mask) {
  setpgid(0, 0);
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != Parent) raise(SIGKILL);
  // The group is not the terminal's foreground group, but writes to it all the same.
  std::signal(SIGTTOU, SIG_IGN);
  // A service manager signals every process of a job. Stopping is the supervisor's business.
  for (int Signal : {SIGINT, SIGTERM}) std::signal(Signal, SIG_IGN);
  sigprocmask(SIG_SETMASK, &Mask, nullptr);
  // Whatever the compiler leaves behind when it is killed goes with the folder.
  setenv("TMPDIR", Directory.c_str(), 1);
  // The checked program is loaded in this process: run nothing that it registered.
  _exit(Task(State, Directory));
}

} // namespace

class Supervisor {
public:
  Supervisor(Supervision &State, pid_t Worker, std::optional<Clock::time_point> Deadline)
      : State(State), Worker(Worker), Deadline(Deadline) {}

  std::variant<int, Abandoned, UsageError> wait(const sigset_t &Signals) {
    while (!hasEnded()) {
      const int Signal = nextSignal(Signals);
      if (Signal == SIGTSTP)
        suspend();
      else if (Signal > 0 && Signal != SIGCHLD)
        onInterrupt();
      else if (Deadline && Clock::now() >= *Deadline)
        onDeadline();
    }
    // The worker is not reaped yet, so the number of its group cannot have been reused.
    kill(-Worker, SIGKILL);
    int Status = 0;
    waitpid(Worker, &Status, 0);
    while (waitpid(-Worker, nullptr, 0) > 0) continue;

    if (State.Current == Phase::Killed) return Abandoned{describe(State.Stop)};
    if (State.Current == Phase::Reporting) {
      if (WIFEXITED(Status)) return WEXITSTATUS(Status);
      return UsageError{"the report was cut short: " + std::string(strsignal(WTERMSIG(Status)))};
    }
    // Only a finished report may say "verified", so an early exit with status 0 must not pass.
    return Abandoned{"the checker ended without a result (" +
                     (WIFEXITED(Status) ? "exit status " + std::to_string(WEXITSTATUS(Status))
                                        : strsignal(WTERMSIG(Status))) +
                     "); unless memory ran out, this is a bug in unfence"};
  }

private:
  bool hasEnded() const {
    siginfo_t Info = {};
    return waitid(P_PID, Worker, &Info, WEXITED | WNOHANG | WNOWAIT) != 0 || Info.si_pid != 0;
  }

  int nextSignal(const sigset_t &Signals) const {
    if (!Deadline) return sigwaitinfo(&Signals, nullptr);
    const int64_t Left =
        std::max<int64_t>(0, std::chrono::nanoseconds(*Deadline - Clock::now()).count());
    const timespec Wait = {Left / std::nano::den, Left % std::nano::den};
    return sigtimedwait(&Signals, nullptr, &Wait);
  }

  void suspend() const {
    kill(-Worker, SIGSTOP);
    raise(SIGSTOP);
    kill(-Worker, SIGCONT);
  }

  void onInterrupt() {
    if (State.Stop != StopRequest::Interrupt) {
      Interrupted = Clock::now();
      return requestStop(StopRequest::Interrupt);
    }
    if (Clock::now() - Interrupted < Echo) return;
    killIn(Phase::Exploring);
    if (State.Current == Phase::Reporting) kill(-Worker, SIGKILL);
  }

  void onDeadline() {
    if (State.Stop == StopRequest::None) return requestStop(StopRequest::Timeout);
    Deadline.reset();
    killIn(Phase::Exploring);
  }

  void requestStop(StopRequest Why) {
    State.Stop = Why;
    Deadline = Clock::now() + Grace;
    killIn(Phase::Compiling);
  }

  void killIn(Phase Expected) {
    if (State.Current.compare_exchange_strong(Expected, Phase::Killed)) kill(-Worker, SIGKILL);
  }

  Supervision &State;
  pid_t Worker;
  std::optional<Clock::time_point> Deadline;
  Clock::time_point Interrupted;
};

void Supervision::enter(Phase Next) {
  Phase Seen = Current;
  if (Seen == Phase::Killed || !Current.compare_exchange_strong(Seen, Next)) raise(SIGKILL);
}

std::string describe(StopRequest Stop) {
  return Stop == StopRequest::Timeout ? "the time limit was reached (--timeout)" : "interrupted";
}

std::variant<int, Abandoned, UsageError>
supervise(const Work &Task, std::optional<std::chrono::duration<double>> Timeout) {
  std::optional<Clock::time_point> Deadline;
  if (Timeout) Deadline = Clock::now() + std::chrono::duration_cast<Clock::duration>(*Timeout);

  // The signals stay blocked until the process exits, so that nothing cuts the clean-up short.
  const sigset_t Signals = awaitedSignals();
  sigset_t OldMask;
  std::signal(SIGCHLD, SIG_DFL);
  sigprocmask(SIG_BLOCK, &Signals, &OldMask);
  // A compiler that outlives the worker becomes our child, so we can wait until it is gone.
  prctl(PR_SET_CHILD_SUBREAPER, 1);

  const auto Name = makeFolder();
  if (const auto *Error = std::get_if<UsageError>(&Name)) return *Error;
  const TemporaryDirectory Directory(std::get<std::string>(Name));

  void *Shared =
      mmap(nullptr, sizeof(Supervision), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (Shared == MAP_FAILED) return systemError("map memory");
  Supervision &State = *new (Shared) Supervision;

  const pid_t Parent = getpid(), Worker = fork();
  if (Worker < 0) return systemError("start a process");
  if (Worker == 0) runWorker(Task, State, Directory.Path, Parent, OldMask);
  setpgid(Worker, Worker);
  return Supervisor(State, Worker, Deadline).wait(Signals);
}

std::variant<int, Abandoned, UsageError> runUnsupervised(const Work &Task) {
  const auto Name = makeFolder();
  if (const auto *Error = std::get_if<UsageError>(&Name)) return *Error;
  const TemporaryDirectory Directory(std::get<std::string>(Name));
  Supervision State;
  return Task(State, Directory.Path);
}

} // namespace unfence
