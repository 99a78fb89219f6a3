// Marks branches and function entries, and in the end turns the marks into `__unfence_branch`.
#include "passes/lowering/EdgeMarkers.h"

#include "passes/lowering/HookCalls.h"

#include "llvm/IR/InstIterator.h"
#include "llvm/IR/MDBuilder.h"
#include "llvm/IR/PatternMatch.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"

using namespace llvm;

namespace unfence {
namespace {

/// Takes the edge, and a condition. For a switch, that says whether a match takes the edge, and the
/// switch's value and the cases to match follow.
constexpr StringLiteral EdgeMarkerName = "__unfence_edge_marker";

void insertMarker(Instruction &Before, uint32_t Edge, ArrayRef<Value *> Rest) {
  IRBuilder<> B(&Before);
  FunctionCallee Marker = Before.getModule()->getOrInsertFunction(
      EdgeMarkerName, FunctionType::get(B.getVoidTy(), B.getInt32Ty(), /*isVarArg=*/true));
  cast<Function>(Marker.getCallee())->setDoesNotThrow();
  SmallVector<Value *, 4> Arguments{B.getInt32(Edge)};
  append_range(Arguments, Rest);
  B.CreateCall(Marker, Arguments);
}

Value *toWord(IRBuilder<> &B, Value *V, bool IsSigned = false) {
  if (V->getType()->isPointerTy()) return B.CreatePtrToInt(V, B.getInt64Ty());
  return B.CreateIntCast(V, B.getInt64Ty(), IsSigned);
}

Value *gapBetween(IRBuilder<> &B, Value *Left, Value *Right, CmpInst::Predicate Compared) {
  if (Left->getType()->isPointerTy()) {
    Left = toWord(B, Left);
    Right = toWord(B, Right);
  }
  Value *Up = B.CreateSub(Right, Left), *Down = B.CreateSub(Left, Right);
  Value *IsBelow = nullptr;
  if (ICmpInst::isEquality(Compared))
    IsBelow = B.CreateICmpULT(Up, Down); // A counter may wrap, so take the shorter way round.
  else
    IsBelow =
        CmpInst::isSigned(Compared) ? B.CreateICmpSLT(Left, Right) : B.CreateICmpULT(Left, Right);
  return toWord(B, B.CreateSelect(IsBelow, Up, Down));
}

/// The increments of `x` until `x % n == Wanted` or `(x & mask) == Wanted` flips. Null if `Tested`
/// has neither form.
Value *incrementsUntilFlip(IRBuilder<> &B, Value *Tested, Value *Wanted) {
  while (isa<ZExtInst, SExtInst, TruncInst>(Tested)) Tested = cast<CastInst>(Tested)->getOperand(0);
  auto *Reduced = dyn_cast<BinaryOperator>(Tested);
  if (!Reduced || !isa<ConstantInt>(Wanted) ||
      !is_contained({Instruction::URem, Instruction::SRem, Instruction::And}, Reduced->getOpcode()))
    return nullptr;
  Value *Now = toWord(B, Reduced), *Goal = toWord(B, Wanted);
  Value *Counter = toWord(B, Reduced->getOperand(0)), *Limit = toWord(B, Reduced->getOperand(1));
  Value *Holds = B.CreateICmpEQ(Now, Goal);
  if (Reduced->getOpcode() != Instruction::And) {
    Value *Lap = B.CreateSelect(B.CreateICmpUGT(Now, Goal), Limit, B.getInt64(0));
    return B.CreateSelect(Holds, B.getInt64(1), B.CreateAdd(B.CreateSub(Goal, Now), Lap));
  }
  if (isa<Constant>(Counter)) std::swap(Counter, Limit);
  Value *LowestBit = B.CreateAnd(Limit, B.CreateNeg(Limit));
  Value *Below = B.CreateSub(LowestBit, B.getInt64(1));
  Value *Leaves = B.CreateSub(LowestBit, B.CreateAnd(Counter, Below));
  Value *Arrives = B.CreateAnd(B.CreateSub(Goal, Counter), B.CreateOr(Limit, Below));
  return B.CreateSelect(Holds, Leaves, Arrives);
}

/// Null if the condition compares no numbers.
Value *distanceOf(IRBuilder<> &B, Value *Condition) {
  bool Negated = false;
  auto *Compare = dyn_cast<ICmpInst>(stripCondition(Condition, Negated));
  if (!Compare) return nullptr;
  Value *Left = Compare->getOperand(0), *Right = Compare->getOperand(1);
  if (isa<Constant>(Left)) std::swap(Left, Right);
  if (Left->getType()->isPointerTy()) {
    // Only a pointer that moves through an array comes nearer to another.
    const bool Moves = isa<GetElementPtrInst>(Left) || isa<GetElementPtrInst>(Right);
    if (isa<ConstantPointerNull>(Right) || (Compare->isEquality() && !Moves)) return nullptr;
  } else if (Left->getType()->getIntegerBitWidth() > 64) {
    return nullptr;
  } else if (Compare->isEquality()) {
    if (Value *Increments = incrementsUntilFlip(B, Left, Right)) return Increments;
  }
  return gapBetween(B, Left, Right, Compare->getPredicate());
}

void expandMarker(CallInst &Marker, GlobalVariable &Watched) {
  IRBuilder<> B(&Marker);
  Value *Condition = Marker.arg_size() > 1 ? Marker.getArgOperand(1) : B.getTrue();
  Value *Switched = Marker.arg_size() > 2 ? Marker.getArgOperand(2) : nullptr;
  if (Switched) {
    Value *Matches = B.getFalse();
    for (Value *Case : drop_begin(Marker.args(), 3))
      Matches = B.CreateOr(B.CreateICmpEQ(Switched, Case), Matches);
    Condition = B.CreateICmpEQ(Matches, Condition);
  }
  Value *Edge =
      B.CreateXor(B.CreateZExt(B.CreateNot(Condition), B.getInt32Ty()), Marker.getArgOperand(0));
  Value *Byte = B.CreateLoad(B.getInt8Ty(), B.CreatePtrAdd(&Watched, toWord(B, Edge)));
  B.SetInsertPoint(
      SplitBlockAndInsertIfThen(B.CreateIsNotNull(Byte), &Marker, /*Unreachable=*/false,
                                MDBuilder(Marker.getContext()).createUnlikelyBranchWeights()));

  Value *Distance = Switched ? nullptr : distanceOf(B, Condition);
  if (Marker.arg_size() == 4 && Switched->getType()->getIntegerBitWidth() <= 64)
    Distance = gapBetween(B, Switched, Marker.getArgOperand(3), CmpInst::ICMP_EQ);
  Distance =
      Distance ? B.CreateBinaryIntrinsic(Intrinsic::umax, Distance, B.getInt64(1)) : B.getInt64(0);
  FunctionCallee Hook = Marker.getModule()->getOrInsertFunction("__unfence_branch", B.getVoidTy(),
                                                                B.getInt32Ty(), B.getInt64Ty());
  B.CreateCall(Hook, {Edge, Distance})->setDoesNotThrow();
  Marker.eraseFromParent();
}

/// An `alloca` is only static in the entry block, which a marker there splits.
void hoistAllocas(Function &F) {
  BasicBlock &Entry = F.front();
  for (Instruction &I : make_early_inc_range(drop_begin(Entry)))
    if (auto *Local = dyn_cast<AllocaInst>(&I); Local && Local->isStaticAlloca())
      Local->moveBefore(&Entry.front());
}

} // namespace

void markEntry(Function &F, uint32_t Edge) {
  Instruction &First = *F.front().getFirstNonPHIOrDbgOrAlloca();
  insertMarker(First, Edge, {});
  First.getPrevNode()->setDebugLoc({});
}

void markTest(Instruction &Before, uint32_t Edge, Value &Condition) {
  insertMarker(Before, Edge, &Condition);
}

void markCase(SwitchInst &Switch, uint32_t Edge, const BasicBlock &Target) {
  const bool IsDefault = Switch.getDefaultDest() == &Target;
  SmallVector<Value *> Rest{ConstantInt::getBool(Switch.getContext(), !IsDefault),
                            Switch.getCondition()};
  for (const auto &Case : Switch.cases())
    if ((Case.getCaseSuccessor() == &Target) != IsDefault) Rest.push_back(Case.getCaseValue());
  insertMarker(Switch, Edge, Rest);
}

bool isEdgeMarker(const Instruction &I) { return lowering::calls(I, EdgeMarkerName); }

Value *stripCondition(Value *Condition, bool &Negated) {
  using namespace PatternMatch;
  const auto Unwrapped = [](Value *V) {
    for (Value *Inner = nullptr;
         match(V, m_CombineOr(m_ZExtOrSExt(m_Value(Inner)), m_Trunc(m_Value(Inner)))) ||
         match(V, m_Intrinsic<Intrinsic::expect>(m_Value(Inner)));) {
      V = Inner;
      if (V->getType()->isIntegerTy(1)) return V;
    }
    return static_cast<Value *>(nullptr);
  };
  for (;;) {
    Value *Inner = nullptr;
    ICmpInst::Predicate Compared{};
    if (match(Condition, m_Not(m_Value(Inner)))) {
      Negated = !Negated;
    } else if (match(Condition, m_ICmp(Compared, m_Value(Inner), m_Zero()))) {
      Inner = ICmpInst::isEquality(Compared) ? Unwrapped(Inner) : nullptr;
      if (Inner && Compared == ICmpInst::ICMP_EQ) Negated = !Negated;
    } else {
      Inner = Unwrapped(Condition);
    }
    if (!Inner) return Condition;
    Condition = Inner;
  }
}

GlobalVariable *expandEdgeMarkers(Module &M, uint32_t NumEdges) {
  auto *Bytes = ArrayType::get(Type::getInt8Ty(M.getContext()), NumEdges);
  auto *Watched = new GlobalVariable(M, Bytes, false, GlobalValue::InternalLinkage,
                                     Constant::getNullValue(Bytes), "unfence.watched");
  for (Function &F : M) {
    SmallVector<CallInst *> Markers;
    for (Instruction &I : instructions(F))
      if (isEdgeMarker(I)) Markers.push_back(cast<CallInst>(&I));
    if (!Markers.empty()) hoistAllocas(F);
    for (CallInst *Marker : Markers) expandMarker(*Marker, *Watched);
  }
  if (Function *Marker = M.getFunction(EdgeMarkerName)) Marker->eraseFromParent();
  return Watched;
}

} // namespace unfence
