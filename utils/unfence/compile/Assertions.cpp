// Finds the assertions in IR on which no pass has run, and follows what they call.
#include "utils/unfence/compile/Assertions.h"

#include "passes/instrument/Instrument.h"

#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/DebugInfo.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Module.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"
#include "llvm/Transforms/Utils/Local.h"

#include <set>

using namespace llvm;

namespace unfence {

const StringLiteral MarkedAssertHeader = R"(#pragma clang system_header
#include_next <assert.h>
#ifdef __UNFENCE_KEEP_OWN_ASSERTIONS
#define __UNFENCE_ASSERTS (__INCLUDE_LEVEL__ == 0 || __unfence_asserts())
#else
#define __UNFENCE_ASSERTS __unfence_asserts()
#endif
#undef assert
#ifdef __cplusplus
extern "C" bool __unfence_asserts() __attribute__((nothrow));
#define assert(...) \
  (__builtin_is_constant_evaluated() || __UNFENCE_ASSERTS \
       ? static_cast<bool>(__VA_ARGS__) \
             ? void(0) : __assert_fail(#__VA_ARGS__, __FILE__, __LINE__, __ASSERT_FUNCTION) \
       : void(0))
#else
_Bool __unfence_asserts(void) __attribute__((nothrow));
#define assert(...) \
  (__UNFENCE_ASSERTS \
       ? (__VA_ARGS__) \
             ? (void)0 : __assert_fail(#__VA_ARGS__, __FILE__, __LINE__, __ASSERT_FUNCTION) \
       : (void)0)
#endif
)";

const StringLiteral StandardAssertHeader = R"(#pragma clang system_header
#include_next <assert.h>
#ifdef NDEBUG
#undef assert
#define assert(...) ((void)0)
#endif
)";

namespace {

constexpr StringLiteral Mark = "__unfence_asserts";
/// On the instructions of an isolated assertion.
constexpr StringLiteral IsolatedMetadata = "unfence.isolated";

using Blocks = SmallVector<BasicBlock *>;

bool calls(const Instruction &I, StringRef Name) {
  const auto *Call = dyn_cast<CallBase>(&I);
  return Call && Call->getCalledOperand()->getName() == Name;
}

/// What some code does besides reading plain memory.
struct Effects {
  /// It has an atomic load or a fence.
  bool Synchronises = false;
  /// It writes memory that outlives it, or it is not understood.
  bool Changes = false;
  /// It calls a function with an assertion that synchronises, so it is a test of that function.
  bool Tests = false;
  /// The parameters of its function that it writes through.
  std::set<unsigned> Parameters;

  [[nodiscard]] bool hasSideEffects() const { return Changes || Tests || !Parameters.empty(); }
};

/// The object that an address lies in. Parameters and other pointers pass through variables here.
const Value *objectOf(const Value *Address) {
  constexpr int MaxCopies = 8;
  for (int Copy = 0; Copy < MaxCopies; ++Copy) {
    Address = getUnderlyingObject(Address);
    const auto *Load = dyn_cast<LoadInst>(Address);
    const auto *Variable = Load ? dyn_cast<AllocaInst>(Load->getPointerOperand()) : nullptr;
    if (!Variable) break;
    const StoreInst *Only = nullptr;
    for (const User *Use : Variable->users()) {
      if (isa<LoadInst, LifetimeIntrinsic>(Use)) continue;
      const auto *Store = dyn_cast<StoreInst>(Use);
      if (Only || !Store || Store->getValueOperand() == Variable) return Address;
      Only = Store;
    }
    if (!Only) break;
    Address = Only->getValueOperand();
  }
  return Address;
}

bool isNamedVariable(const AllocaInst &Slot) {
  auto *Address = const_cast<AllocaInst *>(&Slot);
  return !findDVRDeclares(Address).empty() || !findDbgDeclares(Address).empty();
}

class EffectFinder {
public:
  /// Of a part of a function, whose named variables outlive that part.
  Effects effectsOf(ArrayRef<const Instruction *> Part) {
    Effects Found;
    for (const Instruction *I : Part) add(*I, /*IsPart=*/true, Found);
    return Found;
  }

  /// Those of the assertion that this call of the mark decides on. None if it is not understood.
  Blocks blocksBehind(const Instruction &Call) {
    const auto *Test = dyn_cast<BranchInst>(Call.getParent()->getTerminator());
    Blocks Inside;
    if (!Test || !Test->isConditional() || Test->getCondition() != &Call) return Inside;
    Function &F = *Test->getSuccessor(0)->getParent();
    Trees.try_emplace(&F, F).first->second.getDescendants(Test->getSuccessor(0), Inside);
    return Inside;
  }

  Effects effectsBehind(const Instruction &Call) {
    SmallVector<const Instruction *> Part;
    for (const BasicBlock *Block : blocksBehind(Call))
      append_range(Part, make_pointer_range(*Block));
    return Part.empty() ? Effects{false, true, false, {}} : effectsOf(Part);
  }

private:
  const Effects &effectsOf(const Function &F) {
    // A recursive call finds this entry.
    const auto [It, IsNew] = Functions.try_emplace(&F, Effects{false, true, false, {}});
    if (!IsNew || F.isDeclaration()) return It->second;
    Effects Found;
    for (const Instruction &I : instructions(F)) add(I, /*IsPart=*/false, Found);
    return It->second = Found;
  }

  static void addWrite(const Value *Address, bool IsPart, Effects &Found) {
    const Value *Object = objectOf(Address);
    const auto *Slot = dyn_cast<AllocaInst>(Object);
    if (const auto *Parameter = dyn_cast<Argument>(Object))
      Found.Parameters.insert(Parameter->getArgNo());
    else if (!Slot || (IsPart && isNamedVariable(*Slot)))
      Found.Changes = true;
  }

  void add(const Instruction &I, bool IsPart, Effects &Found) {
    if (const auto *Call = dyn_cast<CallBase>(&I)) return addCall(*Call, IsPart, Found);
    Found.Synchronises |= I.isAtomic() || I.isVolatile();
    if (const auto *Store = dyn_cast<StoreInst>(&I))
      addWrite(Store->getPointerOperand(), IsPart, Found);
    else if (I.mayWriteToMemory() && !isa<LoadInst, FenceInst>(I))
      Found.Changes = true;
  }

  void addCall(const CallBase &Call, bool IsPart, Effects &Found) {
    const auto *Intrinsic = dyn_cast<IntrinsicInst>(&Call);
    if (Call.doesNotReturn() || Call.onlyReadsMemory() ||
        (Intrinsic && Intrinsic->isAssumeLikeIntrinsic()))
      return;
    if (const auto *Block = dyn_cast<MemIntrinsic>(&Call))
      return addWrite(Block->getDest(), IsPart, Found);
    if (calls(Call, Mark)) {
      if (!IsPart) Found.Tests |= effectsBehind(Call).Synchronises;
      return;
    }
    const Function *Callee = Call.getCalledFunction();
    if (!Callee) {
      // A relaxed fence, or one on offer, is an `asm` without operands.
      (Call.isInlineAsm() && Call.arg_empty() ? Found.Synchronises : Found.Changes) = true;
      return;
    }
    const Effects &Inner = effectsOf(*Callee);
    Found.Synchronises |= Inner.Synchronises;
    Found.Changes |= Inner.Changes;
    Found.Tests |= Inner.Tests;
    for (const unsigned Index : Inner.Parameters)
      addWrite(Call.getArgOperand(Index), IsPart, Found);
  }

  std::map<const Function *, Effects> Functions;
  std::map<const Function *, DominatorTree> Trees;
};

/// Equal in two builds of the same code. Strings are numbered as they come, so they are left out.
hash_code hashOfOperand(const Value &Operand) {
  if (const auto *Global = dyn_cast<GlobalValue>(&Operand))
    return hash_value(Global->hasPrivateLinkage() ? "" : Global->getName());
  if (const auto *Number = dyn_cast<ConstantInt>(&Operand)) return hash_value(Number->getValue());
  if (const auto *Number = dyn_cast<ConstantFP>(&Operand)) return hash_value(Number->getValue());
  if (const auto *Data = dyn_cast<ConstantDataSequential>(&Operand))
    return hash_value(Data->getRawDataValues());
  hash_code Hash = hash_value(Operand.getValueID());
  if (const auto *Whole = dyn_cast<Constant>(&Operand))
    for (const Value *Part : Whole->operand_values())
      Hash = hash_combine(Hash, hashOfOperand(*Part));
  return Hash;
}

hash_code hashOf(const Instruction &I) {
  hash_code Hash = hash_combine(I.getOpcode(), I.isVolatile(), I.getType()->getScalarSizeInBits());
  for (const Value *Operand : I.operand_values())
    Hash = hash_combine(Hash, hashOfOperand(*Operand));
  if (const auto *Load = dyn_cast<LoadInst>(&I)) return hash_combine(Hash, Load->getOrdering());
  if (const auto *Store = dyn_cast<StoreInst>(&I)) return hash_combine(Hash, Store->getOrdering());
  if (const auto *Fence = dyn_cast<FenceInst>(&I)) return hash_combine(Hash, Fence->getOrdering());
  if (const auto *Rmw = dyn_cast<AtomicRMWInst>(&I))
    return hash_combine(Hash, Rmw->getOrdering(), Rmw->getOperation());
  if (const auto *Cas = dyn_cast<AtomicCmpXchgInst>(&I))
    return hash_combine(Hash, Cas->getSuccessOrdering(), Cas->getFailureOrdering(), Cas->isWeak());
  if (const auto *Test = dyn_cast<CmpInst>(&I)) return hash_combine(Hash, Test->getPredicate());
  return Hash;
}

bool doesNothing(const Instruction &I) {
  const auto *Jump = dyn_cast<BranchInst>(&I);
  return (Jump && Jump->isUnconditional()) || I.isLifetimeStartOrEnd() || I.isDebugOrPseudoInst() ||
         I.hasMetadata(IsolatedMetadata);
}

void decide(Instruction &Call, bool Evaluates) {
  BasicBlock *Block = Call.getParent();
  Call.replaceAllUsesWith(ConstantInt::getBool(Call.getContext(), Evaluates));
  Call.eraseFromParent();
  ConstantFoldTerminator(Block);
}

/// Has the explorer choose whether to evaluate the assertion, and drop the execution if it holds.
void makeDeadEnd(Instruction &Call, const Blocks &Inside) {
  Module &M = *Call.getModule();
  IRBuilder<> Build(&Call);
  const auto CallHook = [&](StringRef Name, Type *Result, uint32_t Argument) {
    CallInst *Hook = Build.CreateCall(M.getOrInsertFunction(Name, Result, Build.getInt32Ty()),
                                      Build.getInt32(Argument));
    Hook->setDebugLoc(Call.getDebugLoc());
    return Hook;
  };
  CallInst *Choice = CallHook("__unfence_choose", Build.getInt32Ty(), 2);
  Call.replaceAllUsesWith(Build.CreateIsNotNull(Choice));
  MDNode *Tag = MDNode::get(M.getContext(), {});
  for (Instruction &I : make_range(Choice->getIterator(), Choice->getParent()->end()))
    I.setMetadata(IsolatedMetadata, Tag);
  for (BasicBlock *Block : Inside) {
    if (auto *Jump = dyn_cast<BranchInst>(Block->getTerminator());
        Jump && Jump->isUnconditional() && !is_contained(Inside, Jump->getSuccessor(0))) {
      Build.SetInsertPoint(Jump);
      CallHook("__unfence_assume", Build.getVoidTy(), 0);
    }
    for (Instruction &I : *Block) I.setMetadata(IsolatedMetadata, Tag);
  }
  Call.eraseFromParent();
}

} // namespace

bool hasLibraryCheck(const Module &M) {
  return any_of(M, [](const Function &F) { return F.getName().starts_with("__unfence_check_"); });
}

AssertionCount isolateAssertions(Module &M, bool KeepsSideEffects) {
  Function *Marker = M.getFunction(Mark);
  if (!Marker) return {};
  AssertionCount Count;
  SmallVector<Instruction *> Kept, Skipped;
  SmallVector<std::pair<Instruction *, Blocks>> DeadEnds;
  const bool IsLibrary = hasLibraryCheck(M);
  EffectFinder Finder;
  for (User *Use : Marker->users()) {
    auto *Call = cast<Instruction>(Use);
    const Effects Found = Finder.effectsBehind(*Call);
    if (Found.hasSideEffects()) {
      ++Count.WithSideEffects;
      (KeepsSideEffects ? Kept : Skipped).push_back(Call);
    } else if (!Found.Synchronises) {
      ++Count.Plain;
      Kept.push_back(Call);
    } else {
      ++Count.Isolated;
      if (IsLibrary)
        Skipped.push_back(Call);
      else
        DeadEnds.emplace_back(Call, Finder.blocksBehind(*Call));
    }
  }

  for (const auto &[Call, Inside] : DeadEnds) makeDeadEnd(*Call, Inside);
  SmallPtrSet<Function *, 8> Pruned;
  for (Instruction *Call : Skipped) {
    Pruned.insert(Call->getFunction());
    decide(*Call, false);
  }
  for (Instruction *Call : Kept) decide(*Call, true);
  for (Function *F : Pruned) EliminateUnreachableBlocks(*F);
  Marker->eraseFromParent();
  return Count;
}

CodeByPlace::CodeByPlace(Module &M) {
  for (const GlobalVariable &Variable : M.globals())
    if (Variable.hasInitializer() && !Variable.hasPrivateLinkage())
      Symbols[Variable.getName().str()][{}].Hash =
          hash_combine(hashOfOperand(*Variable.getInitializer()),
                       M.getDataLayout().getTypeAllocSize(Variable.getValueType()).getFixedValue());

  EffectFinder Finder;
  for (const Function &F : M) {
    if (F.hasFnAttribute(SupportAttribute) || F.hasFnAttribute(SourcelessAttribute)) continue;
    std::map<Place, SmallVector<const Instruction *>> Parts;
    for (const Instruction &I : instructions(F))
      if (const DILocation *At = I.getDebugLoc(); At && At->getLine() != 0 && !doesNothing(I))
        Parts[{At->getFilename().str(), At->getLine(), At->getColumn()}].push_back(&I);
    for (const auto &[Where, Part] : Parts) {
      Code &Here = Symbols[F.getName().str()][Where];
      for (const Instruction *I : Part) {
        Here.Hash = hash_combine(Here.Hash, hashOf(*I));
        Here.CanAbort |= isa<UnreachableInst>(I);
      }
      const Effects Found = Finder.effectsOf(Part);
      Here.IsPassive = !Found.Synchronises && !Found.hasSideEffects();
      HasActiveAssertion |= !Here.IsPassive && any_of(Part, [](const Instruction *I) {
        return calls(*I, "__assert_fail");
      });
    }
  }
}

bool CodeByPlace::covers(const CodeByPlace &Other) const {
  return all_of(Other.Symbols, [&](const auto &Symbol) {
    const auto Own = Symbols.find(Symbol.first);
    if (Own == Symbols.end()) return false;
    std::map<Place, Code> Left = Symbol.second;
    for (const auto &[Where, Here] : Own->second) {
      const auto There = Left.extract(Where);
      const bool IsPlainAssertion = Here.CanAbort && Here.IsPassive;
      const bool IsSame = There && There.mapped().Hash == Here.Hash;
      if (!IsSame && !(IsPlainAssertion && (!There || There.mapped().IsPassive))) return false;
    }
    return Left.empty();
  });
}

} // namespace unfence
