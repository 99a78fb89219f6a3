// The steps that `lowerToRuntime` is made of, in the order in which it runs them.
#ifndef UNFENCE_PASSES_LOWERING_STEPS_H
#define UNFENCE_PASSES_LOWERING_STEPS_H

#include "passes/lowering/HookCalls.h"

#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/DenseSet.h"

namespace llvm {
class LoopInfo;
} // namespace llvm

namespace unfence::lowering {

/// Makes every definition internal, except a new `__unfence_module` that holds the entry points.
void defineEntryPoints(llvm::Module &M, Hooks &H);
void dropDeadGlobals(llvm::Module &M);

/// Leaves no call of code that the runtime cannot follow, and no symbol that may fail to load.
void closeOverExternals(llvm::Module &M, Hooks &H);
/// Rejects the undefined variables that are still named by an initialiser.
void rejectUndefinedVariables(llvm::Module &M, Hooks &H);

/// Has the verdict say that an overrun within an object goes unseen, if the program has an index.
void noteOverruns(llvm::Module &M, Hooks &H);
/// Whether the program calls a function that gives or hashes a thread's id. Inlining hides that.
bool readsThreadIds(const llvm::Module &M);

/// Inlines, and turns local variables into registers. No shared access moves.
void inlineAndPromote(llvm::Module &M, Hooks &H);

/// Each function with a body, after its callees, and whether it can reach itself by direct calls.
llvm::SmallVector<std::pair<llvm::Function *, bool>> listBottomUp(llvm::Module &M);
/// Counts a step in each function that may be recursive, since recursion passes no loop hook.
void hookRecursion(llvm::Module &M, Hooks &H);

void hookAddressUses(llvm::Module &M, Hooks &H);
/// Whether the address of a thread-local variable becomes a number, which can serve as an id.
bool convertsThreadLocalAddresses(const llvm::Module &M);

using FunctionSet = llvm::DenseSet<const llvm::Function *>;
/// The functions that can reach an atomic or a primitive.
FunctionSet findSynchronisingFunctions(const llvm::Module &M);

using InstructionSet = llvm::DenseSet<const llvm::Instruction *>;
/// The instructions that have an effect, or that decide the operands or the occurrence of one.
InstructionSet findRelevantInstructions(llvm::Function &F, const llvm::LoopInfo &Loops);

/// Maps each dead write to the mark of its loop.
using DeadWrites = llvm::DenseMap<const llvm::Instruction *, llvm::Value *>;
DeadWrites hookLoops(llvm::Function &F, Hooks &H, const FunctionSet &Synchronising);

void hookAccesses(llvm::Function &F, Hooks &H, const DeadWrites &Dead);
void recordCallers(llvm::Function &F, Hooks &H);
void moveToSecondStack(llvm::Function &F, Hooks &H, llvm::ArrayRef<llvm::AllocaInst *> Locals);

/// Comes after `hookLoops`, which must see a loop's counters as they were.
void hookHashedIds(llvm::Function &F, Hooks &H);

/// Returns the initial bytes of the thread-local variables, or null if there are none.
llvm::Constant *lowerThreadLocals(llvm::Module &M, Hooks &H);

/// Lists the variables in `__unfence_module`.
void completeModuleRecord(llvm::Module &M, llvm::Constant *TlsImage,
                          llvm::GlobalVariable &WatchedEdges);

} // namespace unfence::lowering

#endif
