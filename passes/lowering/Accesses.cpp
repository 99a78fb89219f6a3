// Announces each plain access to the runtime, and the user's line behind each library call.
#include "passes/lowering/Steps.h"

#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/TargetParser/Triple.h"

using namespace llvm;

namespace unfence::lowering {
namespace {

class AccessHooker {
public:
  AccessHooker(const Function &F, Hooks &H, const DeadWrites &Dead)
      : Layout(F.getDataLayout()), H(H), Dead(Dead), B(F.getContext()),
        ArgumentListSize(Triple(F.getParent()->getTargetTriple()).isAArch64() ? 32 : 24) {}

  /// `closeOverExternals` has rejected everything else that touches memory.
  void visit(Instruction &I) {
    B.SetInsertPoint(&I);
    if (auto *Load = dyn_cast<LoadInst>(&I)) {
      read(I, Load->getPointerOperand(), sizeOf(Load->getType()));
    } else if (auto *Store = dyn_cast<StoreInst>(&I)) {
      write(I, Store->getPointerOperand(), sizeOf(Store->getValueOperand()->getType()));
    } else if (auto *Bulk = dyn_cast<MemIntrinsic>(&I)) {
      Value *Size = B.CreateZExtOrTrunc(Bulk->getLength(), B.getInt64Ty());
      if (auto *Copy = dyn_cast<MemTransferInst>(Bulk)) read(I, Copy->getRawSource(), Size);
      write(I, Bulk->getRawDest(), Size);
    } else if (isa<VAStartInst, VACopyInst, VAArgInst>(I)) {
      if (auto *Copy = dyn_cast<VACopyInst>(&I))
        read(I, Copy->getSrc(), B.getInt64(ArgumentListSize));
      write(I, I.getOperand(0), B.getInt64(ArgumentListSize));
    } else if (calls(I, "__dynamic_cast")) {
      read(I, I.getOperand(0), sizeOf(B.getPtrTy()));
    } else if (auto *Call = dyn_cast<CallBase>(&I)) {
      for (unsigned Index = 0; Index < Call->arg_size(); ++Index)
        if (Call->isByValArgument(Index))
          read(I, Call->getArgOperand(Index), sizeOf(Call->getParamByValType(Index)));
    }
  }

private:
  Value *sizeOf(Type *T) { return B.CreateTypeSize(B.getInt64Ty(), Layout.getTypeStoreSize(T)); }

  bool isInsideConstant(const Value *Address, const Value *Size) const {
    int64_t Offset = 0;
    const auto *Variable =
        dyn_cast<GlobalVariable>(GetPointerBaseWithConstantOffset(Address, Offset, Layout));
    const auto *Bytes = dyn_cast<ConstantInt>(Size);
    if (!Variable || !Variable->isConstant() || Variable->isDeclaration() || !Bytes) return false;
    const uint64_t Total = Layout.getTypeAllocSize(Variable->getValueType());
    const auto Start = static_cast<uint64_t>(Offset);
    return Start <= Total && Bytes->getZExtValue() <= Total - Start;
  }

  void read(const Instruction &I, Value *Address, Value *Size) {
    // A `byval` parameter is only copied from, and is private to the native stack.
    const auto *Parameter = dyn_cast<Argument>(getUnderlyingObject(Address));
    if (isRuntimeSymbol(Address) || isInsideConstant(Address, Size) ||
        (Parameter && Parameter->hasByValAttr()))
      return;
    if (isReachable(Address)) H.call(B, "__unfence_read", {Address, Size, H.point(I, Address)});
  }

  void write(const Instruction &I, Value *Address, Value *Size) {
    if (isRuntimeSymbol(Address) || !isReachable(Address)) return;
    if (Value *Mark = Dead.lookup(&I))
      H.call(B, "__unfence_write_dead", {Address, Size, H.point(I, Address), Mark});
    else
      H.call(B, "__unfence_write", {Address, Size, H.point(I, Address)});
  }

  bool isReachable(const Value *Address) {
    if (Address->getType()->getPointerAddressSpace() == 0) return true;
    H.fail(B, abi::Failure::Unsupported, "an access to another address space");
    return false;
  }

  const DataLayout &Layout;
  Hooks &H;
  const DeadWrites &Dead;
  IRBuilder<> B;
  uint64_t ArgumentListSize; ///< Of `va_list`.
};

} // namespace

static bool computesAddress(const Instruction &I) {
  if (const auto *Bulk = dyn_cast<MemIntrinsic>(&I)) return !isa<Constant>(Bulk->getLength());
  const auto *Element = dyn_cast<GetElementPtrInst>(&I);
  return Element && !Element->hasAllConstantIndices();
}

void noteOverruns(Module &M, Hooks &H) {
  if (none_of(M, [](const Function &F) {
        return !F.hasFnAttribute("unfence-support") && any_of(instructions(F), computesAddress);
      }))
    return;
  IRBuilder<> B(&*M.getFunction(InitName)->front().getFirstNonPHIOrDbgOrAlloca());
  H.call(B, "__unfence_note", B.CreateGlobalString(abi::OverrunNote, "unfence.message"));
}

void hookAccesses(Function &F, Hooks &H, const DeadWrites &Dead) {
  AccessHooker Hooker(F, H, Dead);
  for (Instruction &I : instructions(F)) Hooker.visit(I);
}

static bool needsCaller(const CallBase &Call, Hooks &H) {
  if (Call.isInlineAsm()) return false;
  const Function *Callee = calleeOf(Call);
  if (!Callee) return true;
  return Callee->isDeclaration() ? isPrimitive(Call) : !H.isUserCode(*Callee);
}

void recordCallers(Function &F, Hooks &H) {
  for (Instruction &I : instructions(F)) {
    auto *Call = dyn_cast<CallBase>(&I);
    if (!Call) continue;
    if (isAtomicHook(I) || calls(I, "__unfence_read") || calls(I, "__unfence_write")) {
      // Inlining may have brought a library's access into the user's code.
      Use &Point = Call->getArgOperandUse(Call->arg_size() - 1);
      const auto *Number = dyn_cast<ConstantInt>(Point);
      if (Number && Number->equalsInt(abi::CallerPoint))
        Point = H.point(I, calls(I, "__unfence_fence") ? nullptr : Call->getArgOperand(0));
    } else if (calls(I, "__unfence_read_unset")) {
      Call->setArgOperand(Call->arg_size() - 1, H.point(I));
    } else if (needsCaller(*Call, H)) {
      ConstantInt *Point = H.point(I);
      // A call with no line, like that of `std::terminate`, is better shown at the one before it.
      if (Point->equalsInt(abi::CallerPoint) || !I.getDebugLoc() || I.getDebugLoc().getLine() == 0)
        continue;
      IRBuilder<>(&I).CreateStore(
          Point, F.getParent()->getOrInsertGlobal("__unfence_caller", Point->getType()));
    }
  }
}

} // namespace unfence::lowering
