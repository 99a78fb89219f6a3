// The ways in which a build compiles one file, as an input's flags carry them.
#ifndef UNFENCE_UTILS_COMPILE_CONFIGURATIONS_H
#define UNFENCE_UTILS_COMPILE_CONFIGURATIONS_H

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/StringRef.h"

#include <optional>
#include <string>
#include <vector>

namespace unfence {

// These flags are for us and not for Clang. As flags, they are kept in saved traces and results.
/// Followed by a clause for the verdict.
constexpr llvm::StringLiteral AssumingFlag = "--unfence-assuming=";
/// A file that does not compile in its C++ standard may be given a later one.
constexpr llvm::StringLiteral LaterStandardFlag = "--unfence-later-standard";
/// Followed by the build's triple, if that is not the host's.
constexpr llvm::StringLiteral BuiltForFlag = "--unfence-built-for=";
/// Followed by a flag of the build's that is not passed on, although macros tell of it.
constexpr llvm::StringLiteral BuiltWithFlag = "--unfence-built-with=";
/// Followed by `gcc`, `clang` or `other`. It ends the flags of one entry of a compilation database.
constexpr llvm::StringLiteral BuiltByFlag = "--unfence-built-by=";

struct Configuration {
  /// Those of a compilation database, and those that the user gave, which come last.
  std::vector<std::string> BuildFlags, GivenFlags;
  /// Nothing if neither the flags nor the file's name say.
  std::optional<bool> IsCxx;
  /// Empty without a compilation database.
  std::string BuiltBy, BuiltFor;
  std::vector<std::string> BuiltWith;
  bool MayTakeLaterStandard = false;
  std::vector<std::string> Assumptions;
};

/// One for each entry of a compilation database in `Flags`, or one if there is none.
std::vector<Configuration> configurationsOf(llvm::StringRef Path,
                                            llvm::ArrayRef<std::string> Flags);

/// Whether the name is that of C++ or of C; nothing if of neither. A header counts as C++.
std::optional<bool> isNamedAsCxx(llvm::StringRef Path);

} // namespace unfence

#endif
