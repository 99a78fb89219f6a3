// Holds builtins and libstdc++'s templates to what they promise, where no model can replace them.
#ifndef UNFENCE_PASSES_INSTRUMENT_LIBRARYPROMISES_H
#define UNFENCE_PASSES_INSTRUMENT_LIBRARYPROMISES_H

#include "passes/instrument/DebugFiles.h"

namespace llvm {
class Module;
} // namespace llvm

namespace unfence {

/// Must come before any inlining, and only a module that is to be checked may have it.
void holdToPromises(llvm::Module &M, std::vector<SourceRecord> &Records, DebugFiles &Files);

} // namespace unfence

#endif
