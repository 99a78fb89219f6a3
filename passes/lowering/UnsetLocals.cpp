// Stores the garbage before promotion, and afterwards finds the reads that it can reach.
#include "passes/lowering/UnsetLocals.h"

#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/DebugInfo.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Operator.h"

using namespace llvm;

namespace unfence::lowering {

constexpr StringLiteral ReadMark = "unfence.read_mark";

static bool isGarbage(Value *V, const DataLayout &Layout) {
  const auto *Byte =
      isa<Constant>(V) ? dyn_cast_or_null<ConstantInt>(isBytewiseValue(V, Layout)) : nullptr;
  return Byte && Byte->equalsInt(abi::Garbage);
}

/// The member of a struct may also be unset in one that was passed or returned.
static bool mayBeGarbage(Value *Read, bool IsMember, const DataLayout &Layout) {
  // Fewer bytes can have that value by chance.
  const bool MayBePassed = IsMember && Layout.getTypeSizeInBits(Read->getType()) >= 32;
  SmallVector<Value *> Pending = {Read};
  SmallPtrSet<Value *, 8> Seen;
  while (!Pending.empty()) {
    Value *V = Pending.pop_back_val();
    if (isGarbage(V, Layout)) return true;
    if (MayBePassed && V != Read && isa<Argument, CallBase>(V)) return true;
    const bool Extracts =
        MayBePassed && isa<ExtractValueInst, LShrOperator>(V) && isa<Instruction>(V);
    if ((Extracts || isa<PHINode, SelectInst, CastInst>(V)) && Seen.insert(V).second)
      append_range(Pending, cast<Instruction>(V)->operand_values());
  }
  return false;
}

/// Whether the rest of the block stores all of the variable before anything else uses it.
static bool isSetAtOnce(const AllocaInst &Local, uint64_t Size, const Instruction &Start) {
  for (const Instruction *I = Start.getNextNode(); I; I = I->getNextNode()) {
    if (!is_contained(I->operand_values(), &Local)) continue;
    const auto *Store = dyn_cast<StoreInst>(I);
    return Store && Store->getPointerOperand() == &Local &&
           Local.getDataLayout().getTypeStoreSize(Store->getValueOperand()->getType()) == Size;
  }
  return false;
}

static StringRef nameOfLocal(AllocaInst &Local) {
  for (const DbgVariableRecord *Record : findDVRDeclares(&Local))
    return Record->getVariable()->getName();
  return "";
}

UnsetLocals::UnsetLocals(Function &F, Hooks &H) : F(F), H(H) {
  SmallVector<AllocaInst *> Locals;
  for (Instruction &I : F.front())
    if (auto *Local = dyn_cast<AllocaInst>(&I); Local && Local->isStaticAlloca())
      Locals.push_back(Local);
  for (AllocaInst *Local : Locals) {
    const std::optional<TypeSize> Size = Local->getAllocationSize(F.getDataLayout());
    if (!Size || Size->isScalable()) continue;
    SmallVector<Instruction *> Starts;
    for (User *U : Local->users())
      if (auto *Marker = dyn_cast<IntrinsicInst>(U);
          Marker && Marker->getIntrinsicID() == Intrinsic::lifetime_start)
        Starts.push_back(Marker);
    if (Starts.empty()) Starts.push_back(Local);
    erase_if(Starts, [&](const Instruction *Start) { return isSetAtOnce(*Local, *Size, *Start); });
    for (Instruction *Start : Starts) fill(*Local, *Start->getNextNode(), *Size);
    const StringRef Name = nameOfLocal(*Local);
    const bool IsStruct = !Name.empty() && Local->getAllocatedType()->isStructTy();
    if (!Starts.empty() || IsStruct) markReads(*Local, Name, IsStruct);
  }
}

/// A fill, and each piece that promotion makes of it, is known by having no line.
void UnsetLocals::fill(AllocaInst &Local, Instruction &Before, uint64_t Size) {
  Instruction *Place = &Before;
  while (isa<AllocaInst>(Place)) Place = Place->getNextNode();
  IRBuilder<> B(Place);
  B.SetCurrentDebugLocation({});
  B.CreateMemSet(&Local, B.getInt8(abi::Garbage), Size, Local.getAlign());
}

void UnsetLocals::markReads(Value &Address, StringRef Name, bool IsMember) {
  for (User *U : Address.users()) {
    if (isa<GetElementPtrInst>(U)) markReads(*U, Name, IsMember);
    auto *Load = dyn_cast<LoadInst>(U);
    if (!Load || !Load->getDebugLoc()) continue;
    Type *Kind = Load->getType();
    if (!Kind->isIntOrPtrTy() && !Kind->isFloatTy() && !Kind->isDoubleTy()) continue;
    IRBuilder<> B(Load->getNextNode());
    B.SetCurrentDebugLocation(Load->getDebugLoc());
    const FunctionCallee Mark =
        F.getParent()->getOrInsertFunction(ReadMark, FunctionType::get(B.getVoidTy(), true));
    Marks.emplace_back(B.CreateCall(Mark, Load), Name, IsMember);
  }
}

static bool isFill(Instruction &I) {
  if (I.getDebugLoc() || !isa<StoreInst, MemSetInst>(I)) return false;
  const unsigned Address = isa<StoreInst>(I) ? 1 : 0;
  return isa<AllocaInst>(getUnderlyingObject(I.getOperand(Address))) &&
         isGarbage(I.getOperand(1 - Address), I.getDataLayout());
}

UnsetLocals::~UnsetLocals() {
  const DataLayout &Layout = F.getDataLayout();
  // Without lines, a fill cannot be told from the program's own. It does no harm to stay.
  if (F.getSubprogram())
    for (Instruction &I : make_early_inc_range(instructions(F)))
      if (isFill(I)) I.eraseFromParent();

  for (const auto &[Handle, Name, IsMember] : Marks) {
    auto *Mark = cast_or_null<CallInst>(static_cast<Value *>(Handle));
    if (!Mark) continue;
    if (Value *Read = Mark->getArgOperand(0); mayBeGarbage(Read, IsMember, Layout)) {
      IRBuilder<> B(Mark);
      const unsigned Bits = alignTo(Layout.getTypeSizeInBits(Read->getType()), 8);
      Value *IsUnset = B.CreateICmpEQ(
          B.CreateZExt(B.CreateBitOrPointerCast(
                           Read, B.getIntNTy(Layout.getTypeSizeInBits(Read->getType()))),
                       B.getIntNTy(Bits)),
          B.getInt(APInt::getSplat(Bits, APInt(8, abi::Garbage))));
      H.call(B, "__unfence_read_unset",
             {B.CreateZExt(IsUnset, B.getInt32Ty()), B.CreateGlobalString(Name, "unfence.message"),
              B.getInt32(abi::CallerPoint)});
    }
    Mark->eraseFromParent();
  }
  if (Function *Mark = F.getParent()->getFunction(ReadMark)) Mark->eraseFromParent();
}

} // namespace unfence::lowering
