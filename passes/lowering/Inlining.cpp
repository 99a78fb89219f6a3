// Inlines calls and promotes local variables, so that a loop's state is in registers, where it is
// cheap and where `hookLoops` can tell what matters. Nothing here merges or moves a shared access.
#include "passes/lowering/EdgeMarkers.h"
#include "passes/lowering/Steps.h"
#include "passes/lowering/UnsetLocals.h"

#include "llvm/ADT/SCCIterator.h"
#include "llvm/Analysis/AssumptionCache.h"
#include "llvm/Analysis/CallGraph.h"
#include "llvm/Analysis/InlineCost.h"
#include "llvm/Analysis/InstructionSimplify.h"
#include "llvm/Analysis/TargetTransformInfo.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/CFG.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/PassInstrumentation.h"
#include "llvm/Transforms/Scalar/SROA.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"
#include "llvm/Transforms/Utils/Cloning.h"
#include "llvm/Transforms/Utils/Local.h"

using namespace llvm;

namespace unfence::lowering {

// Sizes are in instructions.
constexpr unsigned TrivialCalleeSize = 20;
constexpr unsigned UsefulCalleeSize = 250;
constexpr unsigned MaxCallerSize = 3000;
/// Promotion can turn an indirect call into a direct one, which the next round inlines.
constexpr unsigned MaxInliningRounds = 3;
/// Metadata on a copy whose read has been hooked, and on that hook.
constexpr StringLiteral PinKind = "unfence.pinned";

static unsigned inliningSizeOf(const Function &F) {
  return F.getInstructionCount() - count_if(instructions(F), isEdgeMarker);
}

/// A `byval` parameter is on the native stack, so the body works on a copy.
static void copyByValueParameters(Function &F) {
  IRBuilder<> B(&F.front().front());
  for (Argument &Parameter : F.args()) {
    Type *Contents = Parameter.getParamByValType();
    if (!Contents) continue;
    AllocaInst *Copy = B.CreateAlloca(Contents);
    Copy->setAlignment(std::max(Copy->getAlign(), Parameter.getParamAlign().valueOrOne()));
    Parameter.replaceAllUsesWith(Copy);
    B.CreateMemCpy(Copy, Copy->getAlign(), &Parameter, Parameter.getParamAlign(),
                   F.getDataLayout().getTypeAllocSize(Contents));
  }
}

/// Whether this is surely the address of a local variable or a constant.
static bool isUnshared(const Value *Address) {
  SmallVector<const Value *, 4> Objects;
  getUnderlyingObjects(Address, Objects);
  return all_of(Objects, [](const Value *Object) {
    if (const auto *Variable = dyn_cast<GlobalVariable>(Object)) return Variable->isConstant();
    if (const auto *Parameter = dyn_cast<Argument>(Object)) return Parameter->hasByValAttr();
    return isa<AllocaInst>(Object);
  });
}

/// SROA speculates loads, and drops the unused parts of a copy, which would add or hide races. So
/// a load that may be shared is made volatile, and a copy's read is hooked now. Both are undone
/// for what turns out to be local, as is the `volatile` of a delay loop's counter. Returns whether
/// anything was undone.
static bool pinSharedReads(Function &F, Hooks &H) {
  bool Unpinned = false;
  for (Instruction &I : make_early_inc_range(instructions(F))) {
    if (auto *Load = dyn_cast<LoadInst>(&I)) {
      const bool Local = isUnshared(Load->getPointerOperand());
      Unpinned |= Local && Load->isVolatile();
      Load->setVolatile(!Local);
    } else if (auto *Store = dyn_cast<StoreInst>(&I)) {
      if (isUnshared(Store->getPointerOperand())) Store->setVolatile(false);
    } else if (calls(I, "__unfence_read")) {
      if (!isa<AllocaInst>(getUnderlyingObject(I.getOperand(0))) || !I.hasMetadata(PinKind))
        continue;
      I.eraseFromParent();
      Unpinned = true;
    } else if (auto *Copy = dyn_cast<MemTransferInst>(&I)) {
      if (I.hasMetadata(PinKind) || isUnshared(Copy->getRawSource()) ||
          !isa<ConstantInt>(Copy->getLength()) || Copy->getSourceAddressSpace() != 0)
        continue;
      IRBuilder<> B(&I);
      Value *Size = B.CreateZExtOrTrunc(Copy->getLength(), B.getInt64Ty());
      Instruction *Hook =
          H.call(B, "__unfence_read", {Copy->getRawSource(), Size, B.getInt32(abi::CallerPoint)});
      for (Instruction *Pinned : {Hook, &I})
        Pinned->setMetadata(PinKind, MDNode::get(F.getContext(), {}));
    }
  }
  return Unpinned;
}

static void foldRegisters(Function &F) {
  const SimplifyQuery Query = SimplifyQuery(F.getDataLayout()).getWithoutUndef();
  removeUnreachableBlocks(F);
  for (Instruction &I : make_early_inc_range(instructions(F))) {
    // `hookAddressUses` starts from `ptrtoint`.
    if (I.mayReadOrWriteMemory() || I.isTerminator() || isa<PtrToIntInst>(I)) continue;
    if (Value *Simpler = simplifyInstruction(&I, Query)) I.replaceAllUsesWith(Simpler);
    if (isInstructionTriviallyDead(&I)) I.eraseFromParent();
  }
  removeUnreachableBlocks(F);
  for (BasicBlock &Block : make_early_inc_range(F)) MergeBlockIntoPredecessor(&Block);
}

namespace {

class Inliner {
public:
  explicit Inliner(Hooks &H) : H(H) {
    Analyses.registerPass([] { return PassInstrumentationAnalysis(); });
    Analyses.registerPass([] { return DominatorTreeAnalysis(); });
    Analyses.registerPass([] { return AssumptionAnalysis(); });
    Analyses.registerPass([] { return TargetIRAnalysis(); });
  }

  /// Callees must be visited before their callers.
  void visit(Function &F, bool Recursive) {
    copyByValueParameters(F);
    promote(F);
    for (unsigned Round = 0; Round < MaxInliningRounds && inlineCalls(F); ++Round) promote(F);
    if (!F.doesNotThrow() && none_of(instructions(F), [](const Instruction &I) {
          return I.mayThrow(/*IncludePhaseOneUnwind=*/true);
        }))
      F.setDoesNotThrow();
    if (!Recursive && !F.hasFnAttribute(Attribute::NoInline) && isInlineViable(F).isSuccess())
      InlinableSizes[&F] = inliningSizeOf(F);
  }

private:
  void promote(Function &F) {
    removeUnreachableBlocks(F);
    const UnsetLocals Garbage(F, H);
    pinSharedReads(F, H);
    do {
      SROAPass(SROAOptions::ModifyCFG).run(F, Analyses);
      Analyses.clear();
      foldRegisters(F);
    } while (pinSharedReads(F, H));
  }

  /// The calls worth inlining, most useful first.
  SmallVector<CallBase *> chooseCalls(Function &F) const {
    SmallVector<CallBase *> Chosen;
    SmallVector<CallBase *> InCycles;
    for (auto Component = scc_begin(&F); !Component.isAtEnd(); ++Component)
      for (BasicBlock *Block : *Component)
        for (Instruction &I : *Block) {
          auto *Call = dyn_cast<CallBase>(&I);
          const auto Size = InlinableSizes.find(Call ? Call->getCalledFunction() : nullptr);
          if (Size == InlinableSizes.end() || Size->second > UsefulCalleeSize ||
              Call->doesNotReturn() || !sameTarget(F, *Size->first))
            continue;
          if (Size->second <= TrivialCalleeSize || any_of(Call->args(), isLocalAddress))
            Chosen.push_back(Call);
          else if (Component.hasCycle())
            InCycles.push_back(Call);
        }
    Chosen.append(InCycles);
    return Chosen;
  }

  bool inlineCalls(Function &F) {
    unsigned Size = inliningSizeOf(F);
    bool Changed = false;
    for (CallBase *Call : chooseCalls(F)) {
      const unsigned Added = InlinableSizes.lookup(Call->getCalledFunction());
      if (Added > TrivialCalleeSize && Size + Added > MaxCallerSize) continue;
      InlineFunctionInfo Info;
      if (!InlineFunction(*Call, Info).isSuccess()) continue;
      Size += Added;
      Changed = true;
    }
    return Changed;
  }

  static bool isLocalAddress(const Value *V) {
    return V->getType()->isPointerTy() && isa<AllocaInst>(getUnderlyingObject(V));
  }

  /// Whether the caller has every processor feature that the callee may use.
  static bool sameTarget(const Function &Caller, const Function &Callee) {
    SmallVector<StringRef> Offered;
    SmallVector<StringRef> Needed;
    Caller.getFnAttribute("target-features").getValueAsString().split(Offered, ',', -1, false);
    Callee.getFnAttribute("target-features").getValueAsString().split(Needed, ',', -1, false);
    return all_of(Needed, [&](StringRef Feature) { return is_contained(Offered, Feature); });
  }

  Hooks &H;
  FunctionAnalysisManager Analyses;
  DenseMap<const Function *, unsigned> InlinableSizes;
};

} // namespace

SmallVector<std::pair<Function *, bool>> listBottomUp(Module &M) {
  SmallVector<std::pair<Function *, bool>> BottomUp;
  CallGraph Graph(M);
  // The walk starts from this node, and no function may be missed.
  for (Function &F : M) Graph.getExternalCallingNode()->addCalledFunction(nullptr, Graph[&F]);
  for (auto Component = scc_begin(&Graph); !Component.isAtEnd(); ++Component)
    for (const CallGraphNode *Node : *Component)
      if (Function *F = Node->getFunction(); F && !F->isDeclaration())
        BottomUp.emplace_back(F, Component.hasCycle());
  return BottomUp;
}

void inlineAndPromote(Module &M, Hooks &H) {
  Inliner Worker(H);
  for (const auto &[F, Recursive] : listBottomUp(M)) Worker.visit(*F, Recursive);
}

} // namespace unfence::lowering
