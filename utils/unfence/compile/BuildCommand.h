// Turns one command of a build into the flags with which Clang compiles the same program.
#ifndef UNFENCE_UTILS_COMPILE_BUILDCOMMAND_H
#define UNFENCE_UTILS_COMPILE_BUILDCOMMAND_H

#include "passes/records/CompilerFlags.h"

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/STLFunctionalExtras.h"
#include "llvm/Support/Error.h"

#include <filesystem>
#include <map>
#include <optional>

namespace unfence {

struct BuildCommand {
  /// Where the compiler runs, and the file that it compiles. Both are absolute.
  std::filesystem::path Folder, Source;
  /// What a launcher sets.
  std::map<std::string, std::string> Environment;
  std::string Compiler;
  std::vector<GivenFlag> Flags;
};

/// Finds the compiler behind any launchers, and expands response files.
llvm::Expected<BuildCommand> readBuildCommand(llvm::ArrayRef<std::string> Words,
                                              std::filesystem::path Folder,
                                              std::filesystem::path Source);

/// Given a precompiled header, returns the file that the build makes it from.
using SourceFinder =
    llvm::function_ref<std::optional<std::filesystem::path>(const std::filesystem::path &)>;

/// Paths are absolute, and what the compiler's name implies is spelled out. The last flag is a
/// `BuiltByFlag`. An error is a clause.
llvm::Expected<std::vector<std::string>> flagsForCheck(const BuildCommand &Command,
                                                       SourceFinder FindSource);

} // namespace unfence

#endif
