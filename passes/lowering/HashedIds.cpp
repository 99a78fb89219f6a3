// Repeats integer arithmetic on the aliases of its operands, so that the runtime can make the
// hashes of thread ids collide. Any word may be an id: the runtime knows which are.
#include "passes/lowering/EdgeMarkers.h"
#include "passes/lowering/Steps.h"

#include "llvm/ADT/PostOrderIterator.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Operator.h"

using namespace llvm;

namespace unfence::lowering {

/// A mask with no more bits set than this drops a part of any id.
constexpr unsigned MostIndexBits = 20;

static bool isThreadLocalAddress(const Value *V) {
  const auto *Cast = dyn_cast<PtrToIntOperator>(V);
  const auto *Variable =
      Cast ? dyn_cast<GlobalVariable>(getUnderlyingObject(Cast->getPointerOperand())) : nullptr;
  return Variable && Variable->isThreadLocal() && Variable->getSection() != SlotSection;
}

bool readsThreadIds(const Module &M) {
  return M.getFunction("pthread_self") || M.getFunction("gettid") ||
         M.getFunction("_ZSt11_Hash_bytesPKvmm");
}

bool convertsThreadLocalAddresses(const Module &M) {
  return any_of(M, [](const Function &F) {
    return any_of(instructions(F), [](const Instruction &I) { return isThreadLocalAddress(&I); });
  });
}

static bool isArithmetic(const Instruction &I) {
  if (!I.getType()->isIntegerTy() || I.getType()->isIntegerTy(1)) return false;
  if (const auto *Call = dyn_cast<IntrinsicInst>(&I))
    return is_contained({Intrinsic::fshl, Intrinsic::fshr, Intrinsic::bswap, Intrinsic::bitreverse,
                         Intrinsic::abs},
                        Call->getIntrinsicID()) ||
           Call->getCalledFunction()->getName().contains("crc32");
  return isa<BinaryOperator, TruncInst, ZExtInst, SExtInst>(I);
}

/// A divisor or a shift count keeps its value, so that the repeated operation is as safe.
static bool passesOn(const Use &Operand) {
  const auto &I = *cast<Instruction>(Operand.getUser());
  if (!isArithmetic(I) || !Operand->getType()->isIntegerTy()) return false;
  return Operand.getOperandNo() == 0 || (!I.isIntDivRem() && !I.isShift());
}

/// Whether the result is too small to tell all threads apart, whatever it is.
static bool reduces(const Instruction &I) {
  if (I.getOpcode() == Instruction::URem || I.getOpcode() == Instruction::SRem) return true;
  if (isa<TruncInst>(I)) return I.getType()->getIntegerBitWidth() <= MostIndexBits;
  return I.getOpcode() == Instruction::And && any_of(I.operands(), [](const Value *Side) {
           const auto *Mask = dyn_cast<ConstantInt>(Side);
           return Mask && Mask->getValue().popcount() <= MostIndexBits;
         });
}

static bool takesHighPart(const User *U) {
  const auto *I = dyn_cast<BinaryOperator>(U);
  return I &&
         is_contained({Instruction::UDiv, Instruction::SDiv, Instruction::LShr, Instruction::AShr},
                      I->getOpcode());
}

/// Whether the result is one of the digits or bytes that a number is split into. Together they may
/// tell all threads apart, so none may be made to collide.
static bool isPiece(const Instruction &I) {
  if (!reduces(I) && !takesHighPart(&I)) return false;
  const Value *Whole = I.getOperand(0);
  const auto IsSplit = [](const Value *V) {
    const auto Has = [&](auto Test) {
      return any_of(V->uses(),
                    [&](const Use &U) { return U.getOperandNo() == 0 && Test(U.getUser()); });
    };
    return !isa<Constant>(V) && Has(takesHighPart) &&
           Has([](const User *U) { return isa<Instruction>(U) && reduces(*cast<Instruction>(U)); });
  };
  if (IsSplit(Whole)) return true;
  const auto *Shifted = dyn_cast<Instruction>(Whole);
  return Shifted && takesHighPart(Shifted) &&
         (IsSplit(Shifted->getOperand(0)) ||
          (Shifted->isShift() && !isa<Constant>(Shifted->getOperand(1)) && isa<TruncInst>(I)));
}

/// Whether the result is anything but an operand of more arithmetic, or a report to the runtime.
static bool isResult(const Use &U) {
  const auto &User = *cast<Instruction>(U.getUser());
  return !passesOn(U) && !isAddressHook(User) && !isEdgeMarker(User);
}

static bool mayOrderIds(const Instruction &I) {
  const auto *Compare = dyn_cast<ICmpInst>(&I);
  return Compare && Compare->isRelational() && all_of(I.operands(), [](const Value *Side) {
           return Side->getType()->isIntegerTy(64) && !isa<Constant>(Side);
         });
}

namespace {

class AliasTracker {
public:
  AliasTracker(Hooks &H, ArrayRef<Instruction *> Arithmetic) : H(H) {
    for (const Instruction *I : Arithmetic) {
      const auto IsOfPiece = [&](const Value *Operand) { return Pieces.contains(Operand); };
      if (isPiece(*I) || ((!reduces(*I) || isa<TruncInst>(I)) && any_of(I->operands(), IsOfPiece)))
        Pieces.insert(I);
    }
  }

  /// Operands must be visited before their users.
  void visit(Instruction &I) {
    if (all_of(I.users(), [](const User *U) { return isAddressHook(*cast<Instruction>(U)); }))
      return;
    Instruction *Copy = nullptr;
    IRBuilder<> B(&I);
    for (const Use &Operand : I.operands()) {
      Value *Alias = passesOn(Operand) ? aliasOf(B, Operand) : nullptr;
      if (!Alias) continue;
      if (!Copy) Copy = I.clone();
      Copy->setOperand(Operand.getOperandNo(), Alias);
    }
    if (!Copy) return;
    Copy->dropPoisonGeneratingFlags();
    Copy->insertAfter(&I);
    Aliases[&I] = Copy;
    if (I.getType()->getIntegerBitWidth() <= 64) hookResult(I, *Copy);
  }

private:
  /// Null if the value cannot come from an id.
  Value *aliasOf(IRBuilder<> &B, Value *V) {
    if (const auto *I = dyn_cast<Instruction>(V); I && isArithmetic(*I)) return Aliases.lookup(V);
    const unsigned Width = V->getType()->getIntegerBitWidth();
    if (isa<Constant>(V) || (Width != 32 && Width != 64) || Indices.contains(V)) return nullptr;
    return B.CreateTrunc(
        H.call(B, "__unfence_id_alias", B.CreateZExt(V, B.getInt64Ty()), B.getInt64Ty()),
        V->getType());
  }

  void hookResult(Instruction &I, Instruction &Alias) {
    // What a mask leaves may be an index, and must be one before more is added to it.
    const bool IsPiece = Pieces.contains(&I), IsReduced = !IsPiece && reduces(I);
    const bool Ends = !IsPiece && (IsReduced || I.getOpcode() == Instruction::And);
    SmallVector<Use *> Uses;
    for (Use &U : I.uses())
      if (Ends || isResult(U)) Uses.push_back(&U);
    if (Uses.empty()) return;
    IRBuilder<> B(Alias.getNextNode());
    Value *Own = B.CreateZExt(&I, B.getInt64Ty()), *Other = B.CreateZExt(&Alias, B.getInt64Ty());
    const auto Part = IsPiece     ? abi::IdPart::Piece
                      : IsReduced ? abi::IdPart::Index
                                  : abi::IdPart::Any;
    Value *Result = H.call(B, "__unfence_id_result",
                           {Own, Other, B.getInt32(static_cast<uint32_t>(Part))}, B.getInt64Ty());
    // A cast would pass for arithmetic.
    Result = B.CreateFreeze(B.CreateTrunc(Result, I.getType()));
    if (IsReduced) Indices.insert(Result);
    for (Use *U : Uses) U->set(Result);
  }

  Hooks &H;
  DenseMap<const Value *, Value *> Aliases;
  DenseSet<const Value *> Indices, Pieces;
};

} // namespace

void hookHashedIds(Function &F, Hooks &H) {
  SmallVector<Instruction *> Arithmetic;
  for (BasicBlock *Block : ReversePostOrderTraversal<Function *>(&F))
    for (Instruction &I : *Block) {
      if (isArithmetic(I)) Arithmetic.push_back(&I);
      if (IRBuilder<> B(&I); mayOrderIds(I))
        H.call(B, "__unfence_id_order", {I.getOperand(0), I.getOperand(1)});
    }
  AliasTracker Tracker(H, Arithmetic);
  for (Instruction *I : Arithmetic) Tracker.visit(*I);
}

} // namespace unfence::lowering
