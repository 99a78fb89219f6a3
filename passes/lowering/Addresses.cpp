// Tells the runtime when the program compares, orders or hashes addresses, which can break the
// symmetry between threads, or show that an address has been reused. Any word that may hold an
// address is reported: the runtime knows which do.
#include "passes/lowering/Steps.h"

#include "llvm/ADT/SetVector.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Operator.h"

using namespace llvm;

namespace unfence::lowering {

/// Bits from here up are free for tags.
constexpr unsigned AddressBits = 48;
/// A test of the bits below this is about alignment or a tag.
constexpr uint64_t MaxAlignment = 4096;
/// The heaps of two threads are further apart than this, since a stack lies between them.
constexpr uint64_t MaxOffset = 65536;

namespace {
enum class AddressUse : uint8_t {
  Harmless,
  Carries, ///< The result is still an address.
  Hashes,
};
} // namespace

static AddressUse classifyMask(const APInt &Mask) {
  const APInt Kept = Mask.zextOrTrunc(AddressBits);
  if (Kept.ult(MaxAlignment) && (Kept.isMask() || Kept.ult(alignof(std::max_align_t))))
    return AddressUse::Harmless;
  // Rounding down keeps the high bits.
  return Kept.countl_one() >= AddressBits / 2 ? AddressUse::Carries : AddressUse::Hashes;
}

static AddressUse classifyAddressUse(const Instruction &I, const Use &Address) {
  const auto *Other = isa<BinaryOperator>(I)
                          ? dyn_cast<ConstantInt>(I.getOperand(1 - Address.getOperandNo()))
                          : nullptr;
  switch (I.getOpcode()) {
  case Instruction::Add:
  case Instruction::Or:
  case Instruction::ZExt:
  case Instruction::SExt:
  case Instruction::PHI:
  case Instruction::Select:
  case Instruction::Freeze:
    return AddressUse::Carries;
  case Instruction::Sub:
    if (Other && Address.getOperandNo() == 1) return AddressUse::Hashes;
    // If it subtracts one address from another, the runtime sees both.
    return Address.getOperandNo() == 0 ? AddressUse::Carries : AddressUse::Harmless;
  case Instruction::Shl:
    // Unless it becomes the upper word of a pair, it can no longer be recognised.
    return Other && Other->equalsInt(64) ? AddressUse::Carries : AddressUse::Hashes;
  case Instruction::And:
    return Other ? classifyMask(Other->getValue()) : AddressUse::Hashes;
  case Instruction::Xor:
    // Only a tag may be flipped. After more, the address can no longer be recognised.
    return Other && Other->getValue().zextOrTrunc(AddressBits).ult(MaxAlignment)
               ? AddressUse::Carries
               : AddressUse::Hashes;
  case Instruction::Trunc:
    return classifyMask(APInt::getAllOnes(I.getType()->getScalarSizeInBits()));
  case Instruction::LShr:
  case Instruction::AShr:
    if (!Other || Other->getValue().ult(AddressBits)) return AddressUse::Hashes;
    // Either the upper word of a pair, or a tag.
    return Other->equalsInt(64) ? AddressUse::Carries : AddressUse::Harmless;
  case Instruction::URem:
  case Instruction::SRem:
    return Other && Other->getValue().isPowerOf2() && Other->getValue().ule(MaxAlignment)
               ? AddressUse::Harmless
               : AddressUse::Hashes;
  case Instruction::Mul:
  case Instruction::UDiv:
  case Instruction::SDiv:
  case Instruction::UIToFP:
  case Instruction::SIToFP:
    return AddressUse::Hashes;
  default:
    return isa<IntrinsicInst>(I) ? AddressUse::Hashes : AddressUse::Harmless;
  }
}

static bool pointIntoOneObject(const Value *Left, const Value *Right) {
  SmallVector<const Value *, 4> Objects;
  for (const Value *Side : {Left, Right}) {
    if (const auto *Cast = dyn_cast<PtrToIntOperator>(Side)) Side = Cast->getPointerOperand();
    if (!Side->getType()->isPointerTy()) return false;
    getUnderlyingObjects(Side, Objects);
  }
  return all_equal(Objects);
}

/// Whether this integer is an address, or is a word that comes from where one may have been put.
static bool mayIntroduceAddress(const Instruction &I) {
  if (!I.getType()->isIntegerTy()) return false;
  if (isa<PtrToIntInst>(I)) return true;
  if (I.getType()->getIntegerBitWidth() < AddressBits) return false;
  if (isAtomicHook(I)) {
    const auto *Size = dyn_cast<ConstantInt>(I.getOperand(1));
    return !Size || Size->uge(sizeof(uint64_t));
  }
  const auto *Call = dyn_cast<CallBase>(&I);
  return isa<LoadInst, ExtractValueInst>(I) || (Call && !calleeOf(*Call));
}

/// Returns the integers that may hold an address, and collects the uses that hash one.
static SetVector<Value *> followAddresses(Module &M, SmallVectorImpl<Use *> &Hashed) {
  SetVector<Value *> Addresses;
  for (Function &F : M) {
    for (Argument &Parameter : F.args())
      if (Parameter.getType()->isIntegerTy(64) && F.hasAddressTaken()) Addresses.insert(&Parameter);
    for (Instruction &I : instructions(F))
      if (mayIntroduceAddress(I)) Addresses.insert(&I);
  }

  for (size_t Next = 0; Next < Addresses.size(); ++Next)
    for (Use &Address : Addresses[Next]->uses()) {
      auto *I = cast<Instruction>(Address.getUser());
      if (isa<ReturnInst>(I)) {
        for (User *Caller : I->getFunction()->users())
          if (auto *Call = dyn_cast<CallBase>(Caller);
              Call && Call->getCalledFunction() == I->getFunction())
            Addresses.insert(Call);
      } else if (auto *Call = dyn_cast<CallBase>(I); Call && !isa<IntrinsicInst>(Call)) {
        if (Function *Callee = Call->getCalledFunction();
            Callee && Address.getOperandNo() < Callee->arg_size())
          Addresses.insert(Callee->getArg(Address.getOperandNo()));
      } else if (const AddressUse Kind = classifyAddressUse(*I, Address);
                 Kind == AddressUse::Carries) {
        Addresses.insert(I);
      } else if (Kind == AddressUse::Hashes) {
        Hashed.push_back(&Address);
      }
    }
  return Addresses;
}

/// Without its tag.
static Value *asWord(IRBuilder<> &B, Value *V) {
  Value *Word = V->getType()->isPointerTy() ? B.CreatePtrToInt(V, B.getInt64Ty())
                                            : B.CreateZExtOrTrunc(V, B.getInt64Ty());
  return B.CreateAnd(Word, maskTrailingOnes<uint64_t>(AddressBits));
}

/// A small difference within one thread's memory is the same for every thread. Any other says whose
/// memory one of the addresses is.
static void hookDifference(IRBuilder<> &B, Hooks &H, Value *Left, Value *Right) {
  H.call(B, "__unfence_address_order", {Left, Right});
  Value *IsFar = B.CreateICmpUGE(B.CreateAdd(B.CreateSub(Left, Right), B.getInt64(MaxOffset)),
                                 B.getInt64(2 * MaxOffset));
  for (Value *Side : {Left, Right})
    H.call(B, "__unfence_address_bits", B.CreateSelect(IsFar, Side, B.getInt64(0)));
}

/// Only the address of a freed block can come to equal another.
static void hookEquality(ICmpInst &Compare, Hooks &H) {
  Value *Left = Compare.getOperand(0);
  Value *Right = Compare.getOperand(1);
  for (const Value *Side : {Left, Right})
    if (isa<AllocaInst, GlobalValue>(getUnderlyingObject(Side))) return;
  const unsigned Width = Compare.getDataLayout().getTypeSizeInBits(Left->getType());
  IRBuilder<> B(&Compare);
  for (unsigned Shift = 0; Shift + AddressBits <= Width; Shift += 64) {
    const auto WordOf = [&](Value *V) {
      if (V->getType()->isPointerTy()) return B.CreatePtrToInt(V, B.getInt64Ty());
      return B.CreateZExtOrTrunc(Shift == 0 ? V : B.CreateLShr(V, Shift), B.getInt64Ty());
    };
    H.call(B, "__unfence_address_equal", {WordOf(Left), WordOf(Right)});
  }
}

void hookAddressUses(Module &M, Hooks &H) {
  SmallVector<Use *> Hashed;
  const SetVector<Value *> Addresses = followAddresses(M, Hashed);
  for (const Use *Address : Hashed) {
    IRBuilder<> B(cast<Instruction>(Address->getUser()));
    H.call(B, "__unfence_address_bits", asWord(B, Address->get()));
  }

  const auto IsAddress = [&](Value *V) {
    return V->getType()->isPointerTy() || Addresses.contains(V);
  };
  const bool Frees = M.getFunction("__unfence_free") != nullptr;
  for (Function &F : M)
    for (Instruction &I : instructions(F)) {
      auto *Compare = dyn_cast<ICmpInst>(&I);
      if (Compare ? Compare->isEquality() && !Frees : I.getOpcode() != Instruction::Sub) continue;
      Value *Left = I.getOperand(0);
      Value *Right = I.getOperand(1);
      // No choice of thread changes how an address compares with a constant.
      if (isa<Constant>(Left) || isa<Constant>(Right) || !IsAddress(Left) || !IsAddress(Right) ||
          pointIntoOneObject(Left, Right))
        continue;
      IRBuilder<> B(&I);
      if (Compare && Compare->isEquality())
        hookEquality(*Compare, H);
      else if (Compare)
        H.call(B, "__unfence_address_order", {asWord(B, Left), asWord(B, Right)});
      else
        hookDifference(B, H, asWord(B, Left), asWord(B, Right));
    }
}

} // namespace unfence::lowering
