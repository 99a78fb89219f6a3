// The call graph of the user's code, with the standard library's part in it summarised.
#ifndef UNFENCE_PASSES_INSTRUMENT_USERCALLS_H
#define UNFENCE_PASSES_INSTRUMENT_USERCALLS_H

#include "passes/lowering/Lowering.h"

#include "llvm/ADT/SetVector.h"
#include "llvm/IR/InstrTypes.h"

#include <map>

namespace unfence {

struct CallSummary {
  /// The user's functions that the call may enter first, directly or through a library.
  llvm::SmallSetVector<llvm::Function *, 2> Callees;
  /// What a library may do on the way.
  bool Synchronises = false, Frees = false, Spawns = false;
};

class UserCalls {
public:
  UserCalls(llvm::Module &M, PointSource &Points);

  const CallSummary &summaryOf(const llvm::CallBase &Call);
  /// The calls in the user's code that have it among their callees.
  llvm::ArrayRef<llvm::CallBase *> callersOf(const llvm::Function &F) { return Callers[&F]; }
  /// The callee, if it is the user's and is named by the call.
  llvm::Function *directCallee(const llvm::CallBase &Call) const;
  /// Whether a library, or a call through a pointer, may call it.
  bool hasHiddenCallers(const llvm::Function &F) const;

  llvm::SetVector<llvm::Function *> Functions;

private:
  void addTargets(const llvm::CallBase &Call, llvm::SetVector<llvm::Function *> &Targets);

  std::map<const llvm::FunctionType *, std::vector<llvm::Function *>> AddressTaken;
  /// By callee, or by type for an indirect call.
  std::map<const void *, CallSummary> Summaries;
  std::map<const llvm::Function *, std::vector<llvm::CallBase *>> Callers;
};

/// Whether the value is the result of `new`, `malloc` or the like, which is never null in a check.
bool isFreshMemory(const llvm::Value *V, unsigned Depth = 4);

} // namespace unfence

#endif
