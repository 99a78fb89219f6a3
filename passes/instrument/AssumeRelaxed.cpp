// Turns the plain accesses that the user names into relaxed atomics.
#include "passes/instrument/AssumeRelaxed.h"

#include "passes/instrument/InlineWrappers.h"
#include "passes/instrument/ObjectNames.h"

#include "llvm/Analysis/CaptureTracking.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Module.h"
#include "llvm/Transforms/Utils/Cloning.h"

#include <set>

using namespace llvm;

namespace unfence {
namespace {

/// A longer copy stays plain: each piece would be an event of the execution.
constexpr uint64_t MaxSplitSize = 512;

/// How many calls deep a named access is followed.
constexpr unsigned MaxCallDepth = 8;

void makeRelaxed(Instruction &I) {
  if (auto *Load = dyn_cast<LoadInst>(&I))
    Load->setAtomic(AtomicOrdering::Monotonic);
  else
    cast<StoreInst>(I).setAtomic(AtomicOrdering::Monotonic);
  I.setMetadata(AssumedMetadata, MDNode::get(I.getContext(), {}));
}

bool isPrivate(const Value *Address) {
  const Value *Object = getUnderlyingObject(Address);
  if (const auto *Global = dyn_cast<GlobalVariable>(Object)) return Global->isConstant();
  return isa<AllocaInst>(Object) && !PointerMayBeCaptured(Object, true, true);
}

/// One side of a copy.
struct Side {
  Value *Address = nullptr;
  Align Alignment;
  bool IsRelaxed = false;
};

/// Copies `From`, or if it has no address repeats `Byte`, in the largest aligned pieces.
void copyInPieces(IRBuilder<> &Builder, Side To, Side From, Value *Byte, uint64_t Size) {
  for (uint64_t Offset = 0, Piece = 0; Offset < Size; Offset += Piece) {
    Piece = bit_floor(std::min<uint64_t>(Size - Offset, 8));
    for (const Side &Either : {To, From})
      if (Either.IsRelaxed)
        Piece = std::min(Piece, commonAlignment(Either.Alignment, Offset).value());
    IntegerType *Bits = Builder.getIntNTy(Piece * 8);
    auto At = [&](const Side &Which) {
      return Builder.CreateConstGEP1_64(Builder.getInt8Ty(), Which.Address, Offset);
    };
    Value *Data = nullptr;
    if (From.Address) {
      auto *Load =
          Builder.CreateAlignedLoad(Bits, At(From), commonAlignment(From.Alignment, Offset));
      if (From.IsRelaxed) makeRelaxed(*Load);
      Data = Load;
    } else {
      Data = Builder.CreateMul(Builder.CreateZExt(Byte, Bits),
                               Builder.getInt(APInt::getSplat(Piece * 8, APInt(8, 1))));
    }
    auto *Store = Builder.CreateAlignedStore(Data, At(To), commonAlignment(To.Alignment, Offset));
    if (To.IsRelaxed) makeRelaxed(*Store);
  }
}

class Relaxer {
public:
  Relaxer(const InstrumentOptions &Options, DebugFiles &Files) : Options(Options), Files(Files) {}

  /// A named access may happen in a callee, such as `std::exchange`, whose other callers must not
  /// be affected.
  void inlineNamedCalls(Function &F) {
    for (unsigned Depth = 0; Depth < MaxCallDepth; ++Depth) {
      SmallVector<CallBase *, 8> Calls;
      for (Instruction &I : instructions(F))
        if (auto *Call = dyn_cast<CallBase>(&I); Call && isNamedCall(*Call)) Calls.push_back(Call);
      if (Calls.empty()) return;
      for (CallBase *Call : Calls) {
        InlineFunctionInfo Info;
        (void)InlineFunction(*Call, Info);
      }
      simplify(F);
    }
  }

  void visit(Instruction &I) {
    if (isa<LoadInst, StoreInst>(I) && !I.isAtomic())
      visitScalar(I);
    else if (isa<MemCpyInst, MemSetInst>(I))
      visitBlock(cast<MemIntrinsic>(I));
  }

  Error finish() const {
    for (const std::string &Name : Options.AssumeRelaxed) {
      if (Converted.contains(Name)) continue;
      const char *Cause = Matched.contains(Name)
                              ? "' names only copies whose size is not a small constant"
                              : "' names no plain access to shared memory";
      return createStringError(inconvertibleErrorCode(),
                               "--assume-relaxed: '" + Twine(Name) + Cause);
    }
    return Error::success();
  }

private:
  bool isOnLine(const Instruction &I, StringRef Name) {
    auto [File, Number] = Name.rsplit(':');
    unsigned Line = 0;
    if (Number.getAsInteger(10, Line)) return false;
    for (const DILocation *At = I.getDebugLoc(); At; At = At->getInlinedAt()) {
      if (At->getLine() != Line) continue;
      std::string Path = Files.positionOf(*At).RealPath;
      if (StringRef(Path).ends_with("/" + File.str()) || Path == realPathOf("", File)) return true;
    }
    return false;
  }

  static bool hasName(const ObjectName &Object, const std::string &Name) {
    return Name == Object.Text || is_contained(Object.Parts, Name);
  }

  /// Reports show the standard library's accesses at the user's line, so a line stands for them
  /// too.
  bool isNamedCall(const CallBase &Call) {
    const Function *Callee = Call.getCalledFunction();
    if (!Callee || Callee->isDeclaration() || !Callee->getSubprogram() ||
        Callee == Call.getFunction())
      return false;
    return any_of(Options.AssumeRelaxed, [&](const std::string &Name) {
      if (!Files.isUsers(Callee->getSubprogram()->getFile()) && isOnLine(Call, Name)) return true;
      return any_of(Call.args(), [&](const Value *Argument) {
        return Argument->getType()->isPointerTy() &&
               hasName(nameObject(Argument, 1, Call.getDataLayout(), Files), Name);
      });
    });
  }

  bool isChosen(const Instruction &I, const Value *Address, uint64_t Size) {
    if (isPrivate(Address)) return false;
    bool Chosen = Options.VolatileAsRelaxed && I.isVolatile();
    if (!Options.AssumeRelaxed.empty()) {
      ObjectName Object = nameObject(Address, Size, I.getDataLayout(), Files);
      for (const std::string &Name : Options.AssumeRelaxed) {
        if (!hasName(Object, Name) && !isOnLine(I, Name)) continue;
        Chosen = true;
        (Size && Size <= MaxSplitSize ? Converted : Matched).insert(Name);
      }
    }
    return Chosen && Size && Size <= MaxSplitSize;
  }

  void visitScalar(Instruction &I) {
    Type *ValueType = getLoadStoreType(&I);
    const DataLayout &Layout = I.getDataLayout();
    uint64_t Size = Layout.getTypeStoreSize(ValueType).getKnownMinValue();
    Side Shared{getLoadStorePointerOperand(&I), getLoadStoreAlignment(&I), true};
    if (!isChosen(I, Shared.Address, Size)) return;
    auto *Load = dyn_cast<LoadInst>(&I);
    if ((ValueType->isIntOrPtrTy() || ValueType->isFloatingPointTy()) && isPowerOf2_64(Size) &&
        Size <= 8 && Size <= Shared.Alignment.value() &&
        Layout.typeSizeEqualsStoreSize(ValueType)) {
      makeRelaxed(I);
      return;
    }
    AllocaInst *Copy =
        IRBuilder<>(&I.getFunction()->getEntryBlock().front()).CreateAlloca(ValueType);
    Side Private{Copy, Copy->getAlign(), false};
    IRBuilder<> Builder(&I);
    if (Load) {
      copyInPieces(Builder, Private, Shared, nullptr, Size);
      I.replaceAllUsesWith(Builder.CreateLoad(ValueType, Copy));
    } else {
      Builder.CreateStore(cast<StoreInst>(I).getValueOperand(), Copy);
      copyInPieces(Builder, Shared, Private, nullptr, Size);
    }
    I.eraseFromParent();
  }

  void visitBlock(MemIntrinsic &Call) {
    auto *Length = dyn_cast<ConstantInt>(Call.getLength());
    uint64_t Size = Length ? Length->getZExtValue() : 0;
    auto SideOf = [&](Value *Address, MaybeAlign Stated) {
      Align Known =
          std::max(Stated.valueOrOne(), Address->getPointerAlignment(Call.getDataLayout()));
      return Side{Address, Known, isChosen(Call, Address, Size)};
    };
    Side To = SideOf(Call.getRawDest(), Call.getDestAlign()), From;
    if (auto *Copy = dyn_cast<MemCpyInst>(&Call))
      From = SideOf(Copy->getRawSource(), Copy->getSourceAlign());
    if (!To.IsRelaxed && !From.IsRelaxed) return;
    IRBuilder<> Builder(&Call);
    copyInPieces(Builder, To, From, Call.getArgOperand(1), Size);
    Call.eraseFromParent();
  }

  const InstrumentOptions &Options;
  DebugFiles &Files;
  std::set<std::string> Matched, Converted;
};

} // namespace

Error assumeRelaxed(Module &M, const InstrumentOptions &Options, DebugFiles &Files) {
  if (!Options.VolatileAsRelaxed && Options.AssumeRelaxed.empty()) return Error::success();
  Relaxer Relax(Options, Files);
  for (Function &F : M)
    if (!F.hasFnAttribute(SupportAttribute)) Relax.inlineNamedCalls(F);
  for (Function &F : M)
    if (!F.hasFnAttribute(SupportAttribute))
      for (Instruction &I : make_early_inc_range(instructions(F))) Relax.visit(I);
  return Relax.finish();
}

} // namespace unfence
