// Gives the local variables that become registers the garbage that those in memory start with.
#ifndef UNFENCE_PASSES_LOWERING_UNSETLOCALS_H
#define UNFENCE_PASSES_LOWERING_UNSETLOCALS_H

#include "passes/lowering/HookCalls.h"

#include "llvm/IR/ValueHandle.h"

namespace unfence::lowering {

/// Lives while a function's variables are promoted. Left to itself, promotion would give a read
/// of an unset variable whatever value suits it, such as the one that another path stores.
class UnsetLocals {
public:
  /// Fills each variable at the start of its scope, and marks its reads.
  UnsetLocals(llvm::Function &F, Hooks &H);
  /// Removes the fills of what stayed in memory, and the marks of reads that see no garbage.
  ~UnsetLocals();
  UnsetLocals(const UnsetLocals &) = delete;
  UnsetLocals &operator=(const UnsetLocals &) = delete;

private:
  void fill(llvm::AllocaInst &Local, llvm::Instruction &Before, uint64_t Size);
  void markReads(llvm::Value &Address, llvm::StringRef Name, bool IsMember);

  llvm::Function &F;
  Hooks &H;
  /// The arguments of `markReads` go with each.
  std::vector<std::tuple<llvm::WeakVH, llvm::StringRef, bool>> Marks;
};

} // namespace unfence::lowering

#endif
