// Writes to the standard streams without buffers, which a fork would duplicate.
#include "utils/unfence/driver/Console.h"

#include "utils/unfence/findings/Strings.h"

#include <csignal>
#include <system_error>

#include <fcntl.h>
#include <sys/ioctl.h>
#include <unistd.h>

namespace unfence {

namespace {

constexpr std::string_view EraseLine = "\r\033[K";
constexpr std::chrono::milliseconds UpdateInterval{100};

bool isCapableTerminal(int File) {
  const char *Name = std::getenv("TERM");
  return isatty(File) && Name && std::string_view(Name) != "dumb";
}

bool writeAll(int File, std::string_view Text) {
  while (!Text.empty()) {
    const ssize_t Written = ::write(File, Text.data(), Text.size());
    if (Written < 0 && errno != EINTR) return false;
    if (Written > 0) Text.remove_prefix(Written);
  }
  return true;
}

} // namespace

Console::Console()
    : Output(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1)),
      ShowsProgress(isCapableTerminal(STDERR_FILENO)) {
  dup2(STDERR_FILENO, STDOUT_FILENO);
  if (const int Empty = open("/dev/null", O_RDONLY); Empty > STDIN_FILENO) {
    dup2(Empty, STDIN_FILENO);
    close(Empty);
  }
  std::signal(SIGPIPE, SIG_IGN);
}

int Console::descriptorOf(Stream Which) const {
  return Which == Stream::Output ? Output : STDERR_FILENO;
}

bool Console::hasColour(Stream Which) const {
  const char *Off = std::getenv("NO_COLOR");
  return (!Off || !*Off) && isCapableTerminal(descriptorOf(Which));
}

std::optional<UsageError> Console::write(Stream Which, std::string_view Text) {
  if (ShowsProgress) writeAll(STDERR_FILENO, EraseLine);
  // A reader that left early, such as `head`, has all that it wanted.
  if (writeAll(descriptorOf(Which), Text) || errno == EPIPE) return std::nullopt;
  return UsageError{"cannot write the report: " + std::generic_category().message(errno)};
}

void Console::showProgress(const Progress &Now) {
  if (!ShowsProgress) return;
  const auto Time = std::chrono::steady_clock::now();
  if (Time < NextUpdate) return;
  NextUpdate = Time + UpdateInterval;

  std::string Line = Now.Check + ": ";
  if (Now.Bound) Line += "bound " + std::to_string(*Now.Bound) + ", ";
  Line += counted(Now.Executions, "execution");
  if (!FirstUpdate) FirstUpdate = {Time, Now.Executions};
  if (const std::chrono::duration<double> Taken = Time - FirstUpdate->first;
      Taken.count() > 0 && Now.Executions > FirstUpdate->second) {
    const double Rate = static_cast<double>(Now.Executions - FirstUpdate->second) / Taken.count();
    Line += ", " + grouped(static_cast<uint64_t>(Rate)) + " a second";
    if (Now.Expected && *Now.Expected > Now.Executions) {
      const double Left = static_cast<double>(*Now.Expected - Now.Executions) / Rate;
      Line += ", about " + grouped(static_cast<uint64_t>(Left) + 1) + " s left at this bound";
    }
  }
  // A line that wrapped could not be erased.
  winsize Size = {};
  const size_t Width =
      ioctl(STDERR_FILENO, TIOCGWINSZ, &Size) == 0 && Size.ws_col ? Size.ws_col : 80;
  while (widthOf(Line) >= Width) Line.pop_back();
  write(Stream::Error, printable(Line));
}

} // namespace unfence
