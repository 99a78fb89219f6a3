// Runs the compiler and the linker.
#ifndef UNFENCE_UTILS_COMPILE_COMPILETOOLS_H
#define UNFENCE_UTILS_COMPILE_COMPILETOOLS_H

#include "utils/unfence/compile/Compile.h"

#include "llvm/Support/Error.h"

namespace unfence {

inline llvm::Error compileError(const llvm::Twine &Message) {
  return llvm::createStringError(llvm::inconvertibleErrorCode(), Message);
}

/// Returns the path of the input's IR, on which no LLVM pass has run unless it was IR already.
llvm::Expected<std::string> translateToIr(const CompileRequest &Request, size_t Input);

llvm::Error linkSharedObject(const std::string &Object, const std::string &Output);

} // namespace unfence

#endif
