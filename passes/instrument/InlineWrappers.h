// Brings each atomic instruction to the code that chose its order.
#ifndef UNFENCE_PASSES_INSTRUMENT_INLINEWRAPPERS_H
#define UNFENCE_PASSES_INSTRUMENT_INLINEWRAPPERS_H

#include "passes/instrument/DebugFiles.h"

namespace unfence {

/// Inlines `<atomic>` and every function that hands an order on, and folds the orders. Removes
/// or moves no access to memory that another thread could see, except in unreachable code.
/// Pins each record whose order passes through a call that could not be inlined.
void exposeAtomics(llvm::Module &M, std::vector<SourceRecord> &Records, DebugFiles &Files);

/// Puts local variables in registers and folds constants, with the same care.
void simplify(llvm::Function &F);

} // namespace unfence

#endif
