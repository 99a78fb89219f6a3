// Turns the user's files into instrumented shared objects, one for each build that matters.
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
  /// Cover `NDEBUG` even if neither a flag nor the source defines it.
  bool AlsoWithNdebug = false;
  /// Whether Clang's messages about a file that does not compile go to standard error.
  bool ShowsErrors = true;
};

enum class BuildKind : uint8_t {
  /// Without `NDEBUG`, and with every `assert`.
  Asserting,
  /// Likewise, but the assertions that only read atomics order nothing for the code after them, as
  /// if `NDEBUG` had removed them. Unlike `Ndebug`, this leaves assertions to judge the outcome.
  IsolatedAssertions,
  Ndebug,
  /// Of a closed program: `Ndebug`, but with the assertions that have no side effect, isolated.
  JudgedNdebug,
};

/// What a verdict assumes if `JudgedNdebug` is needed and cannot be checked.
constexpr std::string_view UnjudgedValues =
    "no asserted value relies on synchronisation in code that NDEBUG removes";

/// What follows the name of a check in this build: ` (NDEBUG)`.
[[nodiscard]] std::string suffixOf(BuildKind Kind);
[[nodiscard]] BuildKind buildOfCheck(std::string_view Name);

/// An atomic instruction of the user's code, with the orders that it was compiled with.
struct AtomicInstruction {
  SourceLocation Where;
  std::string RealPath, Function;
  Operation Op = Operation::Load;
  std::optional<SiteId> Site;
  /// Unset if it is no constant, or the operation has none.
  std::optional<MemoryOrder> Order, FailureOrder;
};

struct Build {
  BuildKind Kind = BuildKind::Asserting;
  std::string SharedObject;
  /// Those of this build and the ones before it.
  size_t NumSites = 0;
  /// Set if it may have code that the first build lacks.
  std::optional<CodeMap> OwnCode;
  std::vector<AtomicInstruction> Atomics;
};

struct CompiledProgram {
  /// Has the sites, points and files of all builds, and the code map of the first.
  ProgramInfo Info;
  /// In the order of their kinds, from `Asserting`. One that could show nothing new is left out.
  std::vector<Build> Builds;
};

/// The compiler's own diagnostics go to standard error.
[[nodiscard]] std::variant<CompiledProgram, UsageError> compile(const CompileRequest &Request);

/// Compiles one build as if some files, each given by its real path, had another text.
[[nodiscard]] std::variant<std::vector<AtomicInstruction>, UsageError>
compileEdited(const CompileRequest &Request, BuildKind Kind,
              const std::map<std::string, std::string> &Texts);

} // namespace unfence

#endif
