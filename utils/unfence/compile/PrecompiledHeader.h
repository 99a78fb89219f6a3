// Finds the text of a precompiled header, since a check must see what the compiler reads.
#ifndef UNFENCE_UTILS_COMPILE_PRECOMPILEDHEADER_H
#define UNFENCE_UTILS_COMPILE_PRECOMPILEDHEADER_H

#include "llvm/Support/Error.h"

#include <string>

namespace unfence {

/// The header that the file names as its source, or else the one whose name it extends.
llvm::Expected<std::string> sourceOfPrecompiledHeader(const std::string &Path);

} // namespace unfence

#endif
