// What each compiler flag means to a check, wherever the flag comes from: the command line, a
// compilation database, or the build that loads the plugin.
#ifndef UNFENCE_PASSES_RECORDS_COMPILERFLAGS_H
#define UNFENCE_PASSES_RECORDS_COMPILERFLAGS_H

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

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
    /// Chooses the language, standard or target, for which the compiler's name gives a default.
    Selects,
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

/// One flag of a command line, with its value.
struct GivenFlag {
  /// The short form, if it has several. Null as for `findCompilerFlag`.
  const CompilerFlag *Known = nullptr;
  std::string Value;
  /// As written, with any `-Xclang` or `-Wp,` that forwards it.
  std::vector<std::string> Words;
  /// If so, it takes effect after all that are not.
  bool IsForwarded = false;

  [[nodiscard]] bool is(std::string_view Spelling) const {
    return Known && Known->Spelling == Spelling;
  }
  [[nodiscard]] bool does(CompilerFlag::Role What) const { return Known && Known->Does == What; }
};

/// The value of a flag that is not known counts as a flag of its own, and so does an input file.
[[nodiscard]] std::vector<GivenFlag> readFlags(std::span<const std::string> Words);

} // namespace unfence

#endif
