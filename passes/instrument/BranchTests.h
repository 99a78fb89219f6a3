// Gives edges to the branches of the user's code, and says what each outcome involves.
#ifndef UNFENCE_PASSES_INSTRUMENT_BRANCHTESTS_H
#define UNFENCE_PASSES_INSTRUMENT_BRANCHTESTS_H

#include "passes/instrument/Dependences.h"

namespace unfence {

/// Numbers the branches of a function as Clang emitted it, so that inlined copies can be told to be
/// one. The branches that stand for nothing in the source get no number.
void numberBranches(llvm::Function &F, uint32_t &Count);

/// Fills `Code.Tests` and inserts their markers. Returns the place of each test.
std::vector<llvm::DebugLoc>
markBranches(llvm::ArrayRef<llvm::Function *> Functions, Dependences &Graph, CodeMap &Code,
             llvm::function_ref<bool(const llvm::DILocation &)> IsUsers);

} // namespace unfence

#endif
