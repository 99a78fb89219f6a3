// Turns the user's files into an instrumented shared object.
#ifndef UNFENCE_UTILS_COMPILE_COMPILE_H
#define UNFENCE_UTILS_COMPILE_COMPILE_H

#include "checker/base/Results.h"
#include "passes/records/ProgramInfo.h"

#include <string>
#include <variant>
#include <vector>

namespace unfence {

struct InputFile {
  std::string Path; ///< C, C++, `.ll` or `.bc`.
  std::vector<std::string> Flags;
};

struct CompileRequest {
  std::vector<InputFile> Inputs;
  /// The folder that holds `bin/`, `lib/unfence/` and `include/`.
  std::string Prefix;
  /// An empty folder for the output. The caller removes it.
  std::string WorkDirectory;
  /// Treat volatile accesses as relaxed atomics.
  bool VolatileAsRelaxed = false;
  /// Plain accesses to treat as relaxed atomics: each a `FILE:LINE` or a variable or field name.
  std::vector<std::string> AssumeRelaxed;
  /// Add a site for each fence that could be inserted beside an atomic operation.
  bool OfferFences = false;
};

struct CompiledProgram {
  std::string SharedObject;
  ProgramInfo Info;
};

/// The compiler's own diagnostics go to standard error.
[[nodiscard]] std::variant<CompiledProgram, UsageError> compile(const CompileRequest &Request);

} // namespace unfence

#endif
