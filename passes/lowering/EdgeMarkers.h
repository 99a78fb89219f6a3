// Marks branches and function entries, and in the end turns the marks into `__unfence_branch`.
#ifndef UNFENCE_PASSES_LOWERING_EDGEMARKERS_H
#define UNFENCE_PASSES_LOWERING_EDGEMARKERS_H

#include "llvm/IR/Instructions.h"

namespace unfence {

// A marker is a call that changes no control flow, and that the other steps disregard. It outlasts
// inlining, and still reports a branch that inlining has folded away.

void markEntry(llvm::Function &F, uint32_t Edge);
/// Takes `Edge` if the condition holds, and else `Edge ^ 1`.
void markTest(llvm::Instruction &Before, uint32_t Edge, llvm::Value &Condition);
/// Takes `Edge` if the switch goes to `Target`, and else `Edge ^ 1`.
void markCase(llvm::SwitchInst &Switch, uint32_t Edge, const llvm::BasicBlock &Target);

bool isEdgeMarker(const llvm::Instruction &I);

/// Looks through negations, conversions of a `bool` and `__builtin_expect`. Each negation flips
/// `Negated`.
llvm::Value *stripCondition(llvm::Value *Condition, bool &Negated);

/// Returns the array for `abi::Module::WatchedEdges`.
llvm::GlobalVariable *expandEdgeMarkers(llvm::Module &M, uint32_t NumEdges);

} // namespace unfence

#endif
