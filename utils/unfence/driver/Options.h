// The command line, parsed and validated.
#ifndef UNFENCE_UTILS_DRIVER_OPTIONS_H
#define UNFENCE_UTILS_DRIVER_OPTIONS_H

#include "passes/costs/Costs.h"
#include "runtime/machine/Run.h"
#include "utils/unfence/compile/Compile.h"

#include <chrono>

namespace unfence {

enum class OutputFormat : uint8_t { Text, Json, Sarif };

enum class Verb : uint8_t { Run, Replay, Flags };

/// `--site=PATH:LINE[:COLUMN]`.
struct SitePattern {
  SourceLocation Wanted;

  /// The path may be any name of the file, or its last components.
  bool matchesFile(const std::string &File) const;
  bool matches(const SourceLocation &Where) const;
};

struct Command {
  Verb Action = Verb::Run;
  Goal What = Goal::Check;
  Settings Options;
  /// Without its prefix and work directory.
  CompileRequest Request;
  std::vector<TargetId> Targets;
  OutputFormat Format = OutputFormat::Text;
  bool Diff = false, Fix = false, FailOnSuggestions = false;
  /// The files to write besides the report. Empty if not asked for.
  std::string SavePath, SaveTracePath, DotPath, HtmlPath;
  /// With `Verb::Run`, this makes the command `explain`.
  std::optional<SitePattern> Site;
  /// Of `replay`.
  std::string TracePath;
  bool Debug = false;
  std::optional<std::chrono::duration<double>> Timeout;
};

/// What `--help` or `--version` prints.
struct Information {
  std::string Text;
};

/// The arguments exclude the program's name.
[[nodiscard]] std::variant<Command, Information, UsageError>
parseCommandLine(const std::vector<std::string> &Arguments);

} // namespace unfence

#endif
