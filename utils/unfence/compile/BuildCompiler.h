// What the name of a build's compiler says about the code that it compiles. It is never run.
#ifndef UNFENCE_UTILS_COMPILE_BUILDCOMPILER_H
#define UNFENCE_UTILS_COMPILE_BUILDCOMPILER_H

#include "llvm/ADT/StringRef.h"

#include <filesystem>
#include <optional>
#include <string>

namespace unfence {

struct BuildCompiler {
  /// As the command has it.
  std::string Name;
  /// `gcc` or `clang`. Empty if not known.
  std::string Family;
  /// The major version, or 0 if not known.
  unsigned Version = 0;
  /// The triple that its name starts with, if any.
  std::string Target;
  /// Whether it compiles a `.c` file as C++, as `g++` does.
  bool IsCxxDriver = false;
  /// Whether it takes the flags of Microsoft's compiler.
  bool IsCl = false;

  /// As `-std=` takes it. Nothing if it is not known.
  [[nodiscard]] std::optional<std::string> defaultStandard(bool IsCxx) const;
};

/// Whether the word is the name or path of a known compiler, as `arm-none-eabi-g++-12` is.
bool namesCompiler(llvm::StringRef Word);

/// Follows symbolic links, so that `c++` is known as `g++-12` if it is installed as that.
BuildCompiler identifyCompiler(llvm::StringRef Word, const std::filesystem::path &Folder);

/// Whether code for the triple has the host's architecture and operating system.
bool isHostTarget(llvm::StringRef Target);

} // namespace unfence

#endif
