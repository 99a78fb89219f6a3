// The call graph of the user's code, with the standard library's part in it summarised.
#include "passes/instrument/UserCalls.h"

#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/Module.h"

using namespace llvm;

namespace unfence {

UserCalls::UserCalls(Module &M, PointSource &Points) {
  for (Function &F : M) {
    // That one is the compiler's, and has no debug information to say so.
    if (Points.isUserCode(F) && F.getName() != "__clang_call_terminate") Functions.insert(&F);
    if (F.hasAddressTaken()) AddressTaken[F.getFunctionType()].push_back(&F);
  }
  for (Function *F : Functions)
    for (Instruction &I : instructions(*F))
      if (auto *Call = dyn_cast<CallBase>(&I))
        for (const Function *Callee : summaryOf(*Call).Callees) Callers[Callee].push_back(Call);
}

Function *UserCalls::directCallee(const CallBase &Call) const {
  Function *Callee = Call.getCalledFunction();
  return Functions.contains(Callee) ? Callee : nullptr;
}

bool UserCalls::hasHiddenCallers(const Function &F) const {
  return F.use_empty() || F.hasAddressTaken() || any_of(F.users(), [&](const User *Caller) {
           const auto *Call = dyn_cast<CallBase>(Caller);
           return !Call || !Functions.contains(const_cast<Function *>(Call->getFunction()));
         });
}

void UserCalls::addTargets(const CallBase &Call, SetVector<Function *> &Targets) {
  if (auto *Callee = dyn_cast<Function>(Call.getCalledOperand()->stripPointerCastsAndAliases()))
    Targets.insert(Callee);
  else if (!Call.isInlineAsm())
    for (Function *Candidate : AddressTaken[Call.getFunctionType()]) Targets.insert(Candidate);
}

const CallSummary &UserCalls::summaryOf(const CallBase &Call) {
  const void *Key = Call.getCalledOperand();
  if (Call.isIndirectCall()) Key = Call.getFunctionType();
  auto [It, IsNew] = Summaries.try_emplace(Key);
  CallSummary &Summary = It->second;
  if (!IsNew) return Summary;

  SetVector<Function *> Reached;
  addTargets(Call, Reached);
  for (size_t Next = 0; Next < Reached.size(); ++Next) {
    Function *F = Reached[Next];
    if (Functions.contains(F)) {
      Summary.Callees.insert(F);
      continue;
    }
    const StringRef Name = F->getName();
    const bool Frees = Name.starts_with("_Zd") ||
                       is_contained({"free", "realloc", "munmap", "__unfence_free"}, Name);
    Summary.Frees |= Frees;
    Summary.Spawns |= Name == "__unfence_spawn";
    Summary.Synchronises |= is_contained(
        {"__unfence_lock", "__unfence_try_lock", "__unfence_unlock", "__unfence_state_swap"}, Name);
    // What a library does to throw, to terminate or to allocate is not the caller's doing.
    if (Frees || F->doesNotReturn() || Name.starts_with("_Zn")) continue;
    for (const Instruction &I : instructions(*F)) {
      Summary.Synchronises |= I.isAtomic();
      if (const auto *Inner = dyn_cast<CallBase>(&I)) addTargets(*Inner, Reached);
    }
  }
  return Summary;
}

bool isFreshMemory(const Value *V, unsigned Depth) {
  const auto *Call = dyn_cast<CallBase>(V->stripInBoundsOffsets());
  const Function *Callee = Call ? Call->getCalledFunction() : nullptr;
  if (!Callee) return false;
  if (Callee->getName().starts_with("_Zn") && !Callee->getName().ends_with("Pv")) return true;
  if (is_contained({"malloc", "calloc", "aligned_alloc", "memalign"}, Callee->getName()))
    return true;
  return Depth && !Callee->isDeclaration() && all_of(*Callee, [&](const BasicBlock &Block) {
           const auto *Return = dyn_cast<ReturnInst>(Block.getTerminator());
           return !Return ||
                  (Return->getReturnValue() && isFreshMemory(Return->getReturnValue(), Depth - 1));
         });
}

} // namespace unfence
