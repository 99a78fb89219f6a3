// What each compiler flag means to a check, wherever the flag comes from: the command line, a
// compilation database, or the build that loads the plugin.
#ifndef UNFENCE_PASSES_RECORDS_COMPILERFLAGS_H
#define UNFENCE_PASSES_RECORDS_COMPILERFLAGS_H

#include <cstdint>
#include <string_view>

namespace unfence {

struct CompilerFlag {
  enum class Role : uint8_t {
    /// Adds instrumentation, changes the places in debug information, or stops before the IR.
    /// It is never passed on.
    Interferes,
    /// Is about output, warnings or optimisation. A compilation database's is dropped.
    BuildOnly,
    /// Changes what the code means on every target, so the plugin hands it to its checks.
    ShapesCode,
    /// Belongs to the build's target, whose system headers the plugin replaces by the host's.
    ShapesTarget,
  };
  enum class Form : uint8_t {
    Switch,   ///< The whole word.
    Prefix,   ///< Any word that starts so.
    Separate, ///< The whole word, and its value is the next.
    Value,    ///< Its value is the rest of the word, or else the next.
    Path,     ///< Likewise, and the value names a file or folder.
  };
  std::string_view Spelling;
  Form Written;
  Role Does;
};

/// The longest flag that the word is, or starts with. Null for any other word, which may change
/// what the code means.
[[nodiscard]] const CompilerFlag *findCompilerFlag(std::string_view Word);

} // namespace unfence

#endif
