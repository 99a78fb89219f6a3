// Runs the compiler and the linker.
#ifndef UNFENCE_UTILS_COMPILE_COMPILETOOLS_H
#define UNFENCE_UTILS_COMPILE_COMPILETOOLS_H

#include "utils/unfence/compile/Compile.h"

#include "llvm/Support/Error.h"

namespace unfence {

/// Among an input's flags, this is followed by a clause for the verdict, and is not for Clang.
constexpr llvm::StringLiteral AssumingFlag = "--unfence-assuming=";

inline llvm::Error compileError(const llvm::Twine &Message) {
  return llvm::createStringError(llvm::inconvertibleErrorCode(), Message);
}

/// Whether the name is that of C++ or of C; nothing if of neither. A header counts as C++.
std::optional<bool> isNamedAsCxx(llvm::StringRef Path);

/// Returns the path of the input's IR, on which no LLVM pass has run unless it was IR already.
llvm::Expected<std::string> translateToIr(const CompileRequest &Request, size_t Input);

llvm::Error linkSharedObject(const std::string &Object, const std::string &Output);

} // namespace unfence

#endif
