// Brings each atomic instruction to the code that chose its order. SROA, SCCP and SimplifyCFG
// would serve, but they speculate loads and delete unused ones, which makes and hides races.
#include "passes/instrument/InlineWrappers.h"

#include "llvm/ADT/SetVector.h"
#include "llvm/Analysis/ConstantFolding.h"
#include "llvm/IR/DebugInfo.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Module.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"
#include "llvm/Transforms/Utils/Cloning.h"
#include "llvm/Transforms/Utils/Local.h"
#include "llvm/Transforms/Utils/PromoteMemToReg.h"

#include <set>

using namespace llvm;

namespace unfence {
namespace {

bool isOrderType(const DIType *Type) {
  for (; Type; Type = cast<DIDerivedType>(Type)->getBaseType()) {
    if (Type->getName() == "memory_order") return true;
    if (Type->getTag() != dwarf::DW_TAG_typedef && Type->getTag() != dwarf::DW_TAG_const_type)
      break;
  }
  return false;
}

/// Whether some path reads a variable of the source before it writes it. Promotion would give that
/// read whatever value suits it, so such a variable waits for `lowering::UnsetLocals`.
bool mayBeReadUnset(AllocaInst &Local) {
  const auto Declared = findDVRDeclares(&Local);
  if (Declared.empty() || isOrderType(Declared.front()->getVariable()->getType())) return false;
  SmallVector<const Instruction *> Pending = {Local.getNextNode()};
  for (const User *U : Local.users())
    if (const auto *Marker = dyn_cast<IntrinsicInst>(U);
        Marker && Marker->getIntrinsicID() == Intrinsic::lifetime_start)
      Pending.push_back(Marker);
  SmallPtrSet<const BasicBlock *, 16> Seen;
  while (!Pending.empty()) {
    const Instruction *I = Pending.pop_back_val();
    while (!I->isTerminator() && getLoadStorePointerOperand(I) != &Local) I = I->getNextNode();
    if (isa<LoadInst>(I)) return true;
    if (!I->isTerminator()) continue;
    for (const BasicBlock *Next : successors(I))
      if (Seen.insert(Next).second) Pending.push_back(&Next->front());
  }
  return false;
}

bool promoteLocals(Function &F) {
  SmallVector<AllocaInst *, 32> Locals;
  for (Instruction &I : F.getEntryBlock())
    if (auto *Local = dyn_cast<AllocaInst>(&I); Local && isAllocaPromotable(Local))
      if (none_of(Local->users(), [](User *U) { return cast<Instruction>(U)->isAtomic(); }) &&
          !mayBeReadUnset(*Local))
        Locals.push_back(Local);
  if (Locals.empty()) return false;
  DominatorTree Dominators(F);
  PromoteMemToReg(Locals, Dominators);
  return true;
}

bool foldConstants(Function &F) {
  bool Changed = false;
  for (BasicBlock &Block : F) {
    for (Instruction &I : make_early_inc_range(Block)) {
      if (I.isAtomic() || isa<CallBase>(I)) continue;
      // A load folds only if it reads a constant.
      Constant *Folded = ConstantFoldInstruction(&I, F.getDataLayout());
      if (!Folded || isa<UndefValue>(Folded)) continue;
      I.replaceAllUsesWith(Folded);
      I.eraseFromParent();
      Changed = true;
    }
    // With any other condition, folding could delete the load that it came from.
    Instruction *Last = Block.getTerminator();
    if (isa<BranchInst, SwitchInst>(Last) && isa<ConstantInt>(Last->getOperand(0)))
      Changed |= ConstantFoldTerminator(&Block);
  }
  return EliminateUnreachableBlocks(F) || Changed;
}

class Inliner {
public:
  Inliner(const std::vector<SourceRecord> &Records, DebugFiles &Files) : Files(Files) {
    for (const SourceRecord &Record : Records)
      for (const OperationRecord &Operation : Record.Operations)
        for (const CallPath &Path : Operation.Paths)
          InWrappers.insert(Path.begin(), std::prev(Path.end()));
  }

  /// Works from the callees up, so that each body is simplified once.
  void run(Function &F) {
    if (F.isDeclaration() || !Started.insert(&F).second) return;
    SmallVector<CallBase *, 16> Calls;
    for (Instruction &I : instructions(F))
      if (auto *Call = dyn_cast<CallBase>(&I))
        if (Wrappers.contains(Call->getCalledFunction())) Calls.push_back(Call);
    for (CallBase *Call : Calls) {
      run(*Call->getCalledFunction());
      InlineFunctionInfo Info;
      // A callee that is unfinished is recursive.
      if (Finished.contains(Call->getCalledFunction()) && InlineFunction(*Call, Info).isSuccess())
        continue;
      if (Call->getDebugLoc()) Kept.insert(Files.positionOf(*Call->getDebugLoc()));
    }
    simplify(F);
    Finished.insert(&F);
  }

  void findWrappers(Module &M) {
    for (Function &F : M)
      if (isWrapper(F)) Wrappers.insert(&F);
  }

  /// A copy that nothing calls holds an instruction for every order, and none is a site's.
  void eraseUnusedWrappers() {
    for (bool Changed = true; Changed;)
      Changed = Wrappers.remove_if([](Function *F) {
        if (!F->use_empty() || !F->isDiscardableIfUnused()) return false;
        F->eraseFromParent();
        return true;
      });
  }

  /// Whether a call on this path is still a call, behind which the order is no constant.
  bool isCut(const CallPath &Path) const {
    return any_of(Path, [&](const DebugPosition &At) { return Kept.contains(At); });
  }

private:
  bool isWrapper(const Function &F) {
    const DISubprogram *Program = F.getSubprogram();
    if (F.isDeclaration() || F.isInterposable() || !Program) return false;
    if (Files.kindOf(Program->getFile()) == FileKind::AtomicHeader) return true;
    if (Program->getType() && any_of(Program->getType()->getTypeArray(), isOrderType)) return true;
    if (InWrappers.empty() || !Files.isUsers(Program->getFile())) return false;
    return any_of(instructions(F), [&](const Instruction &I) {
      return (I.isAtomic() || isa<CallBase>(I)) && I.getDebugLoc() &&
             InWrappers.contains(Files.positionOf(*I.getDebugLoc()));
    });
  }

  DebugFiles &Files;
  /// The places where a function hands on an order that it was given.
  std::set<DebugPosition> InWrappers;
  /// The calls of wrappers that could not be inlined.
  std::set<DebugPosition> Kept;
  SetVector<Function *> Wrappers;
  DenseSet<Function *> Started, Finished;
};

} // namespace

void simplify(Function &F) {
  while (promoteLocals(F)) continue;
  while (foldConstants(F)) continue;
  for (BasicBlock &Block : make_early_inc_range(F)) MergeBlockIntoPredecessor(&Block);
}

void exposeAtomics(Module &M, std::vector<SourceRecord> &Records, DebugFiles &Files) {
  for (Function &F : M) {
    const DISubprogram *Program = F.getSubprogram();
    if (F.isDeclaration() || !Program || !Files.isUsers(Program->getFile())) continue;
    Files.Symbols.emplace(Program, F.getName());
    for (const Instruction &I : instructions(F))
      if (isa<CallBase>(I) && I.getDebugLoc())
        Files.Calls.insert(Files.positionOf(*I.getDebugLoc()));
  }
  Inliner Inline(Records, Files);
  Inline.findWrappers(M);
  for (Function &F : M) Inline.run(F);
  Inline.eraseUnusedWrappers();
  for (SourceRecord &Record : Records)
    for (OperationRecord &Operation : Record.Operations)
      if (!Operation.Info.Rules.Pinned &&
          any_of(Operation.Paths, [&](const CallPath &Path) { return Inline.isCut(Path); })) {
        Operation.Info.Rules.Pinned = true;
        Operation.Info.Obstacle = "this order passes through a function that cannot be inlined";
        Operation.Info.Rewrites.clear();
      }
}

} // namespace unfence
