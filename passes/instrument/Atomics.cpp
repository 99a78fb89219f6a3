// Finds the atomic operations of a module, and replaces them by hooks.
#include "passes/instrument/Atomics.h"

#include "passes/instrument/Instrument.h"
#include "passes/records/SourceRecord.h"

#include "llvm/ADT/StringSwitch.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InlineAsm.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Module.h"
#include "llvm/Transforms/Utils/Local.h"

using namespace llvm;

namespace unfence {
namespace {

std::optional<RmwOp> rmwOpNamed(StringRef Name) {
  return StringSwitch<std::optional<RmwOp>>(Name)
      .Case("xchg", RmwOp::Exchange)
      .Case("add", RmwOp::Add)
      .Case("sub", RmwOp::Sub)
      .Case("and", RmwOp::And)
      .Case("nand", RmwOp::Nand)
      .Case("or", RmwOp::Or)
      .Case("xor", RmwOp::Xor)
      .Case("max", RmwOp::Max)
      .Case("min", RmwOp::Min)
      .Case("umax", RmwOp::UMax)
      .Case("umin", RmwOp::UMin)
      .Case("fadd", RmwOp::FAdd)
      .Case("fsub", RmwOp::FSub)
      .Case("fmax", RmwOp::FMax)
      .Case("fmin", RmwOp::FMin)
      .Default(std::nullopt);
}

AtomicAccess describeInstruction(Instruction &I) {
  AtomicAccess Access;
  Access.At = &I;
  Access.IsThreadLocal = getAtomicSyncScopeID(&I) == SyncScope::SingleThread;
  auto OrderOf = [&](AtomicOrdering Order) {
    if (Access.IsThreadLocal) Order = AtomicOrdering::Monotonic;
    return ConstantInt::get(Type::getInt32Ty(I.getContext()), static_cast<int>(toCABI(Order)));
  };
  auto Set = [&](Operation Op, Value *Address, Type *ValueType, AtomicOrdering Order,
                 Align Alignment) {
    Access.Op = Op;
    Access.Address = Address;
    Access.Size = ValueType ? I.getDataLayout().getTypeStoreSize(ValueType).getFixedValue() : 0;
    Access.MayBeUnaligned = Alignment.value() < Access.Size;
    Access.Order = OrderOf(Order);
  };
  if (auto *Load = dyn_cast<LoadInst>(&I)) {
    Set(Operation::Load, Load->getPointerOperand(), Load->getType(), Load->getOrdering(),
        Load->getAlign());
  } else if (auto *Store = dyn_cast<StoreInst>(&I)) {
    Set(Operation::Store, Store->getPointerOperand(), Store->getValueOperand()->getType(),
        Store->getOrdering(), Store->getAlign());
  } else if (auto *Cas = dyn_cast<AtomicCmpXchgInst>(&I)) {
    Set(Operation::Cas, Cas->getPointerOperand(), Cas->getNewValOperand()->getType(),
        Cas->getSuccessOrdering(), Cas->getAlign());
    Access.FailureOrder = OrderOf(Cas->getFailureOrdering());
  } else if (auto *Rmw = dyn_cast<AtomicRMWInst>(&I)) {
    Type *ValueType = Rmw->getType();
    Set(Operation::Rmw, Rmw->getPointerOperand(), ValueType, Rmw->getOrdering(), Rmw->getAlign());
    StringRef Name = AtomicRMWInst::getOperationName(Rmw->getOperation());
    if (std::optional<RmwOp> Op = rmwOpNamed(Name))
      Access.Rmw = *Op;
    else
      Access.Unsupported = ("the atomic operation '" + Name + "'").str();
    if (Rmw->isFloatingPointOperation() && !ValueType->isFloatTy() && !ValueType->isDoubleTy())
      Access.Unsupported = "atomic arithmetic on a floating-point type other than float or double";
  } else {
    Set(Operation::Fence, nullptr, nullptr, cast<FenceInst>(I).getOrdering(), Align());
  }
  return Access;
}

std::optional<AtomicAccess> describeMarker(CallBase &Call) {
  AtomicAccess Access;
  Access.Marker = keyOfMarker(cast<InlineAsm>(Call.getCalledOperand())->getAsmString());
  if (!Access.Marker || !Call.getType()->isVoidTy()) return std::nullopt;
  Access.At = &Call;
  Access.Op = Operation::Fence;
  Access.Order = ConstantInt::get(Type::getInt32Ty(Call.getContext()), __ATOMIC_RELAXED);
  return Access;
}

/// A function whose signature is not the library's stays an unknown external.
std::optional<AtomicAccess> describeCall(CallBase &Call) {
  if (Call.isInlineAsm()) return describeMarker(Call);
  Function *Callee = Call.getCalledFunction();
  if (!Callee || !Callee->isDeclaration()) return std::nullopt;
  StringRef Name = Callee->getName();
  if (!Name.consume_front("__atomic_")) return std::nullopt;

  AtomicAccess Access;
  Access.At = &Call;
  auto [Stem, Suffix] = Name.rsplit('_');
  Access.IsGeneric = Suffix.getAsInteger(10, Access.Size);
  Access.MayBeUnaligned = Access.IsGeneric;
  if (!Access.IsGeneric) Name = Stem;
  unsigned NumArguments = 3;
  if (Name == "load") {
    NumArguments = Access.IsGeneric ? 4 : 2;
  } else if (Name == "store") {
    Access.Op = Operation::Store;
    if (Access.IsGeneric) NumArguments = 4;
  } else if (Name == "exchange") {
    Access.Op = Operation::Rmw;
    if (Access.IsGeneric) NumArguments = 5;
  } else if (Name == "compare_exchange") {
    Access.Op = Operation::Cas;
    NumArguments = Access.IsGeneric ? 6 : 5;
  } else {
    Access.ReturnsNew = Name.consume_back("_fetch");
    if (Access.IsGeneric || (!Access.ReturnsNew && !Name.consume_front("fetch_")))
      return std::nullopt;
    std::optional<RmwOp> Op = rmwOpNamed(Name);
    if (!Op || *Op == RmwOp::Exchange || *Op > RmwOp::Xor) return std::nullopt;
    Access.Op = Operation::Rmw;
    Access.Rmw = *Op;
  }
  if (Call.arg_size() != NumArguments) return std::nullopt;

  bool IsCas = Access.Op == Operation::Cas;
  Access.Address = Call.getArgOperand(Access.IsGeneric);
  Access.Order = Call.getArgOperand(NumArguments - 1 - IsCas);
  if (IsCas) Access.FailureOrder = Call.getArgOperand(NumArguments - 1);
  if (!Access.Address->getType()->isPointerTy() || !Access.Order->getType()->isIntegerTy())
    return std::nullopt;
  if (Access.IsGeneric) {
    if (auto *Size = dyn_cast<ConstantInt>(Call.getArgOperand(0)))
      Access.Size = Size->getLimitedValue();
    else
      Access.Unsupported = "an atomic whose size is not a constant";
  }
  return Access;
}

class HookBuilder : public IRBuilder<> {
public:
  HookBuilder(const AtomicAccess &Access, Instruction *At, uint32_t Point)
      : IRBuilder<>(At), Access(Access), At(At), M(*At->getModule()), Point(getInt32(Point)) {}

  /// Returns what takes the place of the operation's result.
  Value *build() {
    if (!Access.Unsupported.empty()) {
      call("__unfence_fail", getVoidTy(),
           {getInt32(static_cast<uint32_t>(abi::Failure::Unsupported)),
            CreateGlobalString(Access.Unsupported, "", 0, &M)});
      return At->getType()->isVoidTy() ? nullptr : Constant::getNullValue(At->getType());
    }
    if (Access.Marker && !Access.Site) return nullptr;
    if (auto *Call = dyn_cast<CallInst>(At); Call && !Access.Marker) return buildForCall(*Call);
    if (auto *Store = dyn_cast<StoreInst>(At)) return store(Store->getValueOperand());
    if (auto *Rmw = dyn_cast<AtomicRMWInst>(At))
      return narrow(rmw(Rmw->getValOperand()), At->getType());
    if (auto *Cas = dyn_cast<AtomicCmpXchgInst>(At)) {
      auto [Old, Succeeded] = cas(Cas->getCompareOperand(), Cas->getNewValOperand(), Cas->isWeak());
      return splitResult(*Cas, narrow(Old, Cas->getCompareOperand()->getType()), Succeeded);
    }
    if (isa<LoadInst>(At)) return narrow(load(), At->getType());
    if (!Access.IsThreadLocal) call("__unfence_fence", getVoidTy(), {order(false), Point});
    return nullptr;
  }

private:
  Value *buildForCall(CallInst &Call) {
    Type *Bits = getIntNTy(Access.Size * 8);
    unsigned First = Access.IsGeneric + 1;
    auto Read = [&](Value *From) { return CreateAlignedLoad(Bits, From, Align(1)); };
    auto Operand = [&](unsigned Index) -> Value * {
      Value *Argument = Call.getArgOperand(Index);
      return Access.IsGeneric ? Read(Argument) : Argument;
    };
    auto Deliver = [&](Value *Result, unsigned Index) -> Value * {
      if (!Access.IsGeneric) return narrow(Result, Call.getType());
      CreateAlignedStore(narrow(Result, Bits), Call.getArgOperand(Index), Align(1));
      return nullptr;
    };
    if (Access.Op == Operation::Load) return Deliver(load(), First);
    if (Access.Op == Operation::Store) return store(Operand(First));
    if (Access.Op == Operation::Rmw) {
      Value *Change = Operand(First);
      Value *Old = rmw(Change);
      return Deliver(Access.ReturnsNew ? apply(Old, widen(Change)) : Old, First + 1);
    }
    Value *Expected = Read(Call.getArgOperand(First));
    auto [Old, Succeeded] = cas(Expected, Operand(First + 1), false);
    // Only a failure writes the expected value back: after a success, others may own it.
    BasicBlock *Head = Call.getParent();
    BasicBlock *Tail = Head->splitBasicBlock(&Call);
    BasicBlock *Failed = BasicBlock::Create(Context, "", Head->getParent(), Tail);
    Head->getTerminator()->eraseFromParent();
    SetInsertPoint(Head);
    CreateCondBr(Succeeded, Tail, Failed);
    SetInsertPoint(Failed);
    CreateAlignedStore(narrow(Old, Bits), Call.getArgOperand(First), Align(1));
    CreateBr(Tail);
    SetInsertPoint(&Call);
    return CreateZExt(Succeeded, Call.getType());
  }

  /// Later analyses follow scalars, but not the fields of a pair.
  Value *splitResult(AtomicCmpXchgInst &Cas, Value *Old, Value *Succeeded) {
    for (User *U : make_early_inc_range(Cas.users()))
      if (auto *Field = dyn_cast<ExtractValueInst>(U)) {
        Field->replaceAllUsesWith(Field->getIndices()[0] ? Succeeded : Old);
        Field->eraseFromParent();
      }
    Value *Pair = PoisonValue::get(Cas.getType());
    if (Cas.use_empty()) return Pair;
    return CreateInsertValue(CreateInsertValue(Pair, Old, 0), Succeeded, 1);
  }

  Value *apply(Value *Old, Value *Change) {
    switch (Access.Rmw) {
    case RmwOp::Add:
      return CreateAdd(Old, Change);
    case RmwOp::Sub:
      return CreateSub(Old, Change);
    case RmwOp::And:
      return CreateAnd(Old, Change);
    case RmwOp::Nand:
      return CreateNot(CreateAnd(Old, Change));
    case RmwOp::Or:
      return CreateOr(Old, Change);
    default:
      return CreateXor(Old, Change);
    }
  }

  Value *load() {
    return call("__unfence_load", getInt128Ty(), {Access.Address, size(), order(false), Point});
  }

  Value *store(Value *New) {
    auto [Low, High] = halves(New);
    call("__unfence_store", getVoidTy(), {Access.Address, size(), Low, High, order(false), Point});
    return nullptr;
  }

  Value *rmw(Value *Change) {
    auto [Low, High] = halves(Change);
    return call("__unfence_rmw", getInt128Ty(),
                {Access.Address, size(), getInt32(static_cast<uint32_t>(Access.Rmw)), Low, High,
                 order(false), Point});
  }

  std::pair<Value *, Value *> cas(Value *Expected, Value *New, bool IsWeak) {
    auto [ExpectedLow, ExpectedHigh] = halves(Expected);
    auto [Low, High] = halves(New);
    Value *Old = call("__unfence_cas", getInt128Ty(),
                      {Access.Address, size(), ExpectedLow, ExpectedHigh, Low, High,
                       getInt32(IsWeak), order(false), order(true), Point});
    Value *Flag = M.getOrInsertGlobal("__unfence_cas_succeeded", getInt32Ty());
    return {Old, CreateIsNotNull(CreateLoad(getInt32Ty(), Flag))};
  }

  Value *order(bool OfFailure) {
    uint32_t Flags = Access.MayBeUnaligned ? abi::UnalignedAccess : 0;
    if (At->getFunction()->hasFnAttribute(SupportAttribute)) Flags |= abi::InertAccess;
    if (OfFailure || Flags == 0) return bareOrder(OfFailure);
    return CreateOr(bareOrder(false), Flags);
  }

  Value *bareOrder(bool OfFailure) {
    if (Access.Site) return getInt32(abi::FirstSiteOrder + indexOf(*Access.Site) + OfFailure);
    // Bits above the order are hints for lock elision.
    Value *Literal =
        CreateZExtOrTrunc(OfFailure ? Access.FailureOrder : Access.Order, getInt32Ty());
    Literal = CreateAnd(Literal, abi::FirstSiteOrder - 1);
    return CreateSelect(CreateICmpEQ(Literal, getInt32(__ATOMIC_CONSUME)),
                        getInt32(__ATOMIC_ACQUIRE), Literal);
  }

  Value *size() { return getInt32(Access.Size); }

  Value *toInteger(Value *V) { return CreateBitOrPointerCast(V, integerLike(V->getType())); }
  Value *widen(Value *V) { return CreateZExt(toInteger(V), getInt128Ty()); }
  Value *narrow(Value *Wide, Type *To) {
    return CreateBitOrPointerCast(CreateTrunc(Wide, integerLike(To)), To);
  }
  Type *integerLike(Type *T) { return getIntNTy(M.getDataLayout().getTypeSizeInBits(T)); }

  std::pair<Value *, Value *> halves(Value *V) {
    V = toInteger(V);
    Value *Low = CreateZExtOrTrunc(V, getInt64Ty());
    if (V->getType()->getIntegerBitWidth() <= 64) return {Low, getInt64(0)};
    return {Low, CreateTrunc(CreateLShr(V, 64), getInt64Ty())};
  }

  Value *call(StringRef Name, Type *Result, ArrayRef<Value *> Arguments) {
    SmallVector<Type *, 10> Types;
    for (Value *Argument : Arguments) Types.push_back(Argument->getType());
    CallInst *Call =
        CreateCall(M.getOrInsertFunction(Name, FunctionType::get(Result, Types, false)), Arguments);
    Call->setDoesNotThrow();
    return Call;
  }

  const AtomicAccess &Access;
  Instruction *At;
  Module &M;
  Value *Point;
};

} // namespace

std::vector<AtomicAccess> findAtomics(Module &M) {
  std::vector<AtomicAccess> Accesses;
  for (Function &F : M)
    for (Instruction &I : instructions(F)) {
      if (I.isAtomic())
        Accesses.push_back(describeInstruction(I));
      else if (auto *Call = dyn_cast<CallBase>(&I))
        if (std::optional<AtomicAccess> Access = describeCall(*Call)) Accesses.push_back(*Access);
    }
  for (AtomicAccess &Access : Accesses)
    if (Access.Address && Access.Unsupported.empty() &&
        (Access.Size > 16 || !isPowerOf2_64(Access.Size)))
      Access.Unsupported = "an atomic of " + std::to_string(Access.Size) + " bytes";
  return Accesses;
}

std::optional<MemoryOrder> constantOrder(const Value *Order) {
  const auto *Literal = dyn_cast_or_null<ConstantInt>(Order);
  return Literal ? orderFromLiteral(Literal->getSExtValue()) : std::nullopt;
}

void replaceByHook(const AtomicAccess &Access, uint32_t Point) {
  Instruction *At = Access.At;
  if (auto *Invoke = dyn_cast<InvokeInst>(At)) At = changeToCall(Invoke);
  if (Value *Result = HookBuilder(Access, At, Point).build()) At->replaceAllUsesWith(Result);
  At->eraseFromParent();
}

} // namespace unfence
