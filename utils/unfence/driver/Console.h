// The driver's output streams and its progress line.
#ifndef UNFENCE_UTILS_DRIVER_CONSOLE_H
#define UNFENCE_UTILS_DRIVER_CONSOLE_H

#include "checker/base/Results.h"

#include <chrono>

namespace unfence {

class Console {
public:
  /// Moves standard output to a private descriptor, so that nothing that the compiler or the
  /// checked program prints can mix into a report, and gives them an empty standard input.
  Console();

  enum class Stream : uint8_t { Output, Error };

  bool hasColour(Stream Which) const;
  /// Erases the progress line first. Returns why the text could not be written.
  std::optional<UsageError> write(Stream Which, std::string_view Text);
  /// Shows nothing unless standard error is a terminal.
  void showProgress(const Progress &Now);

private:
  int descriptorOf(Stream Which) const;

  int Output;
  bool ShowsProgress;
  std::chrono::steady_clock::time_point NextUpdate;
  /// When progress was first shown, and the executions by then.
  std::optional<std::pair<std::chrono::steady_clock::time_point, uint64_t>> FirstUpdate;
};

} // namespace unfence

#endif
