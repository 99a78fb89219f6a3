// Puts a hook in every cycle, and tells the runtime when an iteration left the registers unchanged.
#include "passes/lowering/EdgeMarkers.h"
#include "passes/lowering/Steps.h"

#include "llvm/ADT/SetVector.h"
#include "llvm/Analysis/CFG.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"
#include "llvm/Transforms/Utils/LoopUtils.h"

using namespace llvm;

namespace unfence::lowering {

static bool maySynchronise(const Instruction &I, const FunctionSet &Synchronising) {
  const auto *Call = dyn_cast<CallBase>(&I);
  if (!Call || Call->isInlineAsm() || calls(I, "__unfence_fail") || calls(I, "__unfence_sleep"))
    return false;
  const Function *Callee = calleeOf(*Call);
  return !Callee || isAtomicHook(I) || isPrimitive(I) || Synchronising.contains(Callee);
}

FunctionSet findSynchronisingFunctions(const Module &M) {
  FunctionSet Found;
  SmallVector<const Function *> Pending;
  for (const Function &F : M)
    if (any_of(instructions(F), [&](const Instruction &I) { return maySynchronise(I, Found); })) {
      Found.insert(&F);
      Pending.push_back(&F);
    }
  while (!Pending.empty())
    for (const User *Caller : Pending.pop_back_val()->users())
      if (const auto *Call = dyn_cast<CallBase>(Caller))
        if (Found.insert(Call->getFunction()).second) Pending.push_back(Call->getFunction());
  return Found;
}

static Value *haveSameBits(IRBuilder<> &B, Value *Left, Value *Right) {
  Type *Kind = Left->getType();
  if (Kind->isAggregateType()) {
    const uint64_t Parts =
        Kind->isStructTy() ? Kind->getStructNumElements() : Kind->getArrayNumElements();
    Value *Same = B.getTrue();
    for (unsigned Part = 0; Part < Parts; ++Part)
      Same = B.CreateAnd(
          haveSameBits(B, B.CreateExtractValue(Left, Part), B.CreateExtractValue(Right, Part)),
          Same);
    return Same;
  }
  if (Kind->isPointerTy()) return B.CreateICmpEQ(Left, Right);
  const TypeSize Bits = Kind->getPrimitiveSizeInBits();
  if (Bits.isScalable() || Bits.isZero()) return B.getFalse();
  Type *Integer = B.getIntNTy(Bits.getFixedValue());
  return B.CreateICmpEQ(B.CreateBitCast(Left, Integer), B.CreateBitCast(Right, Integer));
}

/// A phi that is `V` after a back edge, and zero on entry to the loop.
static Value *afterBackEdge(const Loop &L, Value *V) {
  BasicBlock *Header = L.getHeader();
  PHINode *Phi = PHINode::Create(V->getType(), 2, "", Header->begin());
  for (BasicBlock *From : predecessors(Header))
    Phi->addIncoming(L.contains(From) ? V : Constant::getNullValue(V->getType()), From);
  return Phi;
}

namespace {

struct ByteRange {
  Value *Address;
  uint64_t Size;
};

struct PrecedingLoad {
  Instruction *Load;
  ByteRange Read;
  ByteRange Written;
};

class LoopHooker {
public:
  LoopHooker(Function &F, Hooks &H, const FunctionSet &Synchronising)
      : F(F), H(H), Synchronising(Synchronising), Dominators(F), Loops(Dominators) {}

  DeadWrites run(SetVector<BasicBlock *> CycleEntries) {
    // A dead write's address is computed there.
    for (Loop *L : Loops.getLoopsInPreorder())
      if (!L->getLoopPreheader()) InsertPreheaderForLoop(L, &Dominators, &Loops, nullptr, false);
    const InstructionSet Relevant = findRelevantInstructions(F, Loops);
    for (Loop *L : Loops.getLoopsInPreorder()) {
      hookLoop(*L, Relevant);
      CycleEntries.remove(L->getHeader());
    }
    for (BasicBlock *Entry : CycleEntries) {
      IRBuilder<> B(&*Entry->getFirstInsertionPt());
      callWithPoint(B, "__unfence_step", {});
    }
    // Last, because these split blocks.
    for (const PrecedingLoad &Test : OverlapTests) testOverlap(Test);
    return std::move(Dead);
  }

private:
  void callWithPoint(IRBuilder<> &B, StringRef Name, SmallVector<Value *, 3> Arguments) {
    Arguments.push_back(B.getInt32(abi::CallerPoint));
    CallInst *Call = H.call(B, Name, Arguments);
    Call->setArgOperand(Arguments.size() - 1, H.point(*Call));
  }

  /// Leaves at the first chance if nothing depends on when, so that a delay uses up no steps.
  static void shortenDelay(const Loop &L, const InstructionSet &Relevant) {
    BasicBlock *Exiting = L.getExitingBlock();
    auto *Exit = Exiting ? dyn_cast<BranchInst>(Exiting->getTerminator()) : nullptr;
    if (!Exit || !Exit->isConditional() || Relevant.contains(Exit)) return;
    // A clock shows how often it slept.
    for (const BasicBlock *Block : L.blocks())
      if (any_of(*Block, [](const Instruction &I) { return calls(I, "__unfence_sleep"); })) return;
    Exit->setCondition(ConstantInt::getBool(Exit->getContext(), L.contains(Exit->getSuccessor(1))));
    // No run could take both ways now, and neither has an effect.
    for (BasicBlock *Block : L.blocks())
      for (Instruction &I : make_early_inc_range(*Block))
        if (isEdgeMarker(I) && cast<CallBase>(I).arg_size() > 1) I.eraseFromParent();
  }

  void hookLoop(Loop &L, const InstructionSet &Relevant) {
    shortenDelay(L, Relevant);
    SmallVector<PHINode *> State;
    for (PHINode &Phi : L.getHeader()->phis())
      if (Relevant.contains(&Phi)) State.push_back(&Phi);
    const bool Synchronises = any_of(L.blocks(), [&](const BasicBlock *Block) {
      return any_of(*Block, [&](const Instruction &I) { return maySynchronise(I, Synchronising); });
    });
    // A loop with no state spins on plain memory or on nothing. Blocking it lets the other
    // threads run, which shows the race or the hang. A delay loop's counter is state here.
    const bool Stateless = L.getHeader()->phis().empty();

    Value *Mark = nullptr;
    if (Synchronises || Stateless) {
      IRBuilder<> Entry(&F.front().front());
      Mark = Entry.CreateAlloca(
          ArrayType::get(Entry.getInt64Ty(), sizeof(abi::LoopMark) / sizeof(uint64_t)), nullptr,
          "mark");
      findDeadWrite(L, Mark);
    }

    IRBuilder<> B(&*L.getHeader()->getFirstInsertionPt());
    if (L.getLoopID() || !B.getCurrentDebugLocation()) B.SetCurrentDebugLocation(L.getStartLoc());
    if (!Mark) return callWithPoint(B, "__unfence_step", {});
    Value *Repeats = afterBackEdge(L, B.getTrue());
    for (PHINode *Phi : State)
      Repeats = B.CreateAnd(Repeats, B.CreateFreeze(haveSameBits(B, Phi, afterBackEdge(L, Phi))));
    callWithPoint(B, "__unfence_loop", {Mark, B.CreateZExt(Repeats, B.getInt32Ty())});
  }

  uint64_t sizeOf(Type *T) const { return F.getDataLayout().getTypeStoreSize(T); }

  std::optional<ByteRange> loadedBy(Instruction &I) const {
    if (auto *Load = dyn_cast<LoadInst>(&I))
      return ByteRange{Load->getPointerOperand(), sizeOf(Load->getType())};
    if (calls(I, "__unfence_load") || calls(I, "__unfence_read"))
      if (const auto *Size = dyn_cast<ConstantInt>(I.getOperand(1)))
        return ByteRange{I.getOperand(0), Size->getZExtValue()};
    return std::nullopt;
  }

  /// Looks for a store that each iteration reaches in a straight line, past loads and pure code.
  void findDeadWrite(Loop &L, Value *Mark) {
    SmallVector<std::pair<Instruction *, ByteRange>> Loads;
    BasicBlock *Block = L.getHeader();
    do {
      for (Instruction &I : make_range(Block->begin(), Block->getTerminator()->getIterator())) {
        if (auto *Store = dyn_cast<StoreInst>(&I)) return acceptDeadWrite(L, Mark, *Store, Loads);
        if (const std::optional<ByteRange> Read = loadedBy(I))
          Loads.emplace_back(&I, *Read);
        else if (!isa<PHINode>(I) && !I.isDebugOrPseudoInst() && !isAddressHook(I) &&
                 !isEdgeMarker(I) && !isSafeToSpeculativelyExecute(&I))
          return;
      }
      Block = isa<BranchInst>(Block->getTerminator()) ? Block->getSingleSuccessor() : nullptr;
    } while (Block && Loops.getLoopFor(Block) == &L && Block != L.getHeader());
  }

  void acceptDeadWrite(Loop &L, Value *Mark, StoreInst &Store,
                       ArrayRef<std::pair<Instruction *, ByteRange>> Loads) {
    const ByteRange Written{Store.getPointerOperand(), sizeOf(Store.getValueOperand()->getType())};
    bool Hoisted = false;
    if (!L.makeLoopInvariant(Written.Address, Hoisted)) return;
    SmallVector<PrecedingLoad> Tests;
    for (const auto &[Load, Read] : Loads) {
      const std::optional<bool> Overlaps = knownOverlap(Read, Written);
      if (!Overlaps)
        Tests.push_back({Load, Read, Written});
      else if (*Overlaps)
        return;
    }
    Dead[&Store] = Mark;
    OverlapTests.append(Tests);
  }

  std::optional<bool> knownOverlap(ByteRange Left, ByteRange Right) const {
    if (const std::optional<int64_t> Gap =
            Right.Address->getPointerOffsetFrom(Left.Address, F.getDataLayout()))
      return *Gap < static_cast<int64_t>(Left.Size) && -*Gap < static_cast<int64_t>(Right.Size);
    const Value *LeftObject = getUnderlyingObject(Left.Address);
    const Value *RightObject = getUnderlyingObject(Right.Address);
    if (LeftObject != RightObject && isa<GlobalVariable, AllocaInst>(LeftObject) &&
        isa<GlobalVariable, AllocaInst>(RightObject))
      return false;
    return std::nullopt;
  }

  void testOverlap(const PrecedingLoad &Test) {
    IRBuilder<> B(Test.Load);
    const auto StartsBeforeEnd = [&](ByteRange First, ByteRange Second) {
      return B.CreateICmpULT(First.Address,
                             B.CreatePtrAdd(Second.Address, B.getInt64(Second.Size)));
    };
    Value *Overlaps = StartsBeforeEnd(Test.Read, Test.Written);
    Overlaps = B.CreateAnd(Overlaps, StartsBeforeEnd(Test.Written, Test.Read));
    B.SetInsertPoint(SplitBlockAndInsertIfThen(Overlaps, Test.Load, false));
    H.call(B, "__unfence_dead_write_read", {});
  }

  Function &F;
  Hooks &H;
  const FunctionSet &Synchronising;
  DominatorTree Dominators;
  LoopInfo Loops;
  DeadWrites Dead;
  SmallVector<PrecedingLoad> OverlapTests;
};

} // namespace

DeadWrites hookLoops(Function &F, Hooks &H, const FunctionSet &Synchronising) {
  // Every cycle, reducible or not, holds a back edge of a depth-first search.
  SmallVector<std::pair<const BasicBlock *, const BasicBlock *>> BackEdges;
  FindFunctionBackedges(F, BackEdges);
  if (BackEdges.empty()) return DeadWrites();
  SetVector<BasicBlock *> CycleEntries;
  for (BasicBlock &Block : F)
    if (is_contained(make_second_range(BackEdges), &Block)) CycleEntries.insert(&Block);

  DeadWrites Dead = LoopHooker(F, H, Synchronising).run(std::move(CycleEntries));
  // This is where a loop promises to end.
  for (BasicBlock &Block : F) Block.getTerminator()->setMetadata(LLVMContext::MD_loop, nullptr);
  return Dead;
}

void hookRecursion(Module &M, Hooks &H) {
  for (const auto &[F, Recursive] : listBottomUp(M)) {
    // Any other cycle of calls enters some function through its address.
    if (!Recursive && !F->hasAddressTaken()) continue;
    Instruction *First = &*F->front().getFirstNonPHIOrDbgOrAlloca();
    while (isEdgeMarker(*First) || isa<AllocaInst>(First)) First = First->getNextNode();
    IRBuilder<> B(First);
    H.call(B, "__unfence_step", H.point(*B.GetInsertPoint()));
  }
}

} // namespace unfence::lowering
