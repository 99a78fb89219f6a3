// Runs the steps of lowering, and removes the promises to the optimiser that hooks make untrue.
#include "passes/lowering/Lowering.h"
#include "passes/lowering/EdgeMarkers.h"
#include "passes/lowering/Steps.h"

#include "llvm/Analysis/TargetLibraryInfo.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/AttributeMask.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/TargetParser/Triple.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"

using namespace llvm;

namespace unfence::lowering {

/// A pure function now calls hooks, an allocation is an event, an endless loop is a finding, and
/// a bad pointer must reach its hook before it is used.
template <typename FunctionOrCall> static void dropPromises(FunctionOrCall &Holder) {
  AttributeMask Promises;
  for (const Attribute::AttrKind Kind :
       {Attribute::Memory,          Attribute::MustProgress,
        Attribute::WillReturn,      Attribute::NoSync,
        Attribute::NoFree,          Attribute::Speculatable,
        Attribute::NoCallback,      Attribute::AllocKind,
        Attribute::AllocSize,       Attribute::Builtin,
        Attribute::NoAlias,         Attribute::NoCapture,
        Attribute::NonNull,         Attribute::NoUndef,
        Attribute::Dereferenceable, Attribute::DereferenceableOrNull,
        Attribute::ReadNone,        Attribute::ReadOnly,
        Attribute::WriteOnly,       Attribute::Writable,
        Attribute::DeadOnUnwind})
    Promises.addAttribute(Kind);
  Promises.addAttribute("alloc-family");
  AttributeList List = Holder.getAttributes();
  for (const unsigned Index : List.indexes())
    List = List.removeAttributesAtIndex(Holder.getContext(), Index, Promises);
  Holder.setAttributes(List);
}

static void dropBodyPromises(Function &F) {
  dropPromises(F);
  if (F.hasOptNone()) {
    F.removeFnAttr(Attribute::OptimizeNone);
    F.removeFnAttr(Attribute::NoInline);
  }
  F.addFnAttr(Attribute::NullPointerIsValid);
  // Endless recursion must overflow the stack.
  F.addFnAttr("disable-tail-calls", "true");
  for (Instruction &I : instructions(F)) {
    if (auto *Call = dyn_cast<CallBase>(&I); Call && !isa<IntrinsicInst>(Call)) dropPromises(*Call);
    for (const unsigned Kind :
         {LLVMContext::MD_invariant_load, LLVMContext::MD_invariant_group, LLVMContext::MD_range,
          LLVMContext::MD_nonnull, LLVMContext::MD_noundef, LLVMContext::MD_dereferenceable,
          LLVMContext::MD_alias_scope, LLVMContext::MD_noalias})
      I.setMetadata(Kind, nullptr);
  }
}

/// Padding and uninitialised registers would otherwise differ from one replay to the next.
static void zeroUndefinedOperands(Function &F) {
  for (Instruction &I : instructions(F))
    for (Use &Operand : I.operands())
      if (isa<UndefValue>(Operand)) Operand = Constant::getNullValue(Operand->getType());
}

/// Not every processor traps on these, and a trap cannot say where it happened.
static void guardDivisions(Function &F, Hooks &H) {
  SmallVector<Instruction *> Divisions;
  for (Instruction &I : instructions(F))
    if (I.isIntDivRem() && I.getType()->isIntegerTy() && !isSafeToSpeculativelyExecute(&I))
      Divisions.push_back(&I);
  for (Instruction *I : Divisions) {
    IRBuilder<> B(I);
    Value *Divisor = I->getOperand(1);
    Value *IsWrong = B.CreateIsNull(Divisor);
    if (I->getOpcode() == Instruction::SDiv || I->getOpcode() == Instruction::SRem) {
      Value *Least = B.getInt(APInt::getSignedMinValue(I->getType()->getIntegerBitWidth()));
      Value *Negates = B.CreateICmpEQ(Divisor, Constant::getAllOnesValue(I->getType()));
      IsWrong = B.CreateOr(IsWrong, B.CreateAnd(Negates, B.CreateICmpEQ(I->getOperand(0), Least)));
    }
    B.SetInsertPoint(SplitBlockAndInsertIfThen(IsWrong, I, true));
    H.fail(B, abi::Failure::Assertion, "an integer division overflows or is by zero");
  }
}

/// The back end's own calls of `memcpy` must reach the C library, not the instrumented model, and
/// the optimiser must not take a model for the function it knows.
static void renameLibraryModels(Module &M) {
  const TargetLibraryInfoImpl Library{Triple(M.getTargetTriple())};
  LibFunc Known{};
  for (Function &F : M)
    if (!F.isDeclaration() && Library.getLibFunc(F.getName(), Known))
      F.setName(F.getName() + ".model");
}

static void instrumentBody(Function &F, Hooks &H, const FunctionSet &Synchronising) {
  // Collected first, because the marks of loops stay on the native stack.
  SmallVector<AllocaInst *> Locals;
  for (Instruction &I : instructions(F))
    if (auto *Local = dyn_cast<AllocaInst>(&I)) Locals.push_back(Local);
  zeroUndefinedOperands(F);
  hookAccesses(F, H, hookLoops(F, H, Synchronising));
  recordCallers(F, H);
  moveToSecondStack(F, H, Locals);
}

} // namespace unfence::lowering

void unfence::lowerToRuntime(Module &M, PointSource &Points, uint32_t NumEdges) {
  using namespace lowering;
  Hooks H(M, Points);
  defineEntryPoints(M, H);
  dropDeadGlobals(M);
  closeOverExternals(M, H);
  for (Function &F : M) {
    if (!F.isDeclaration()) dropBodyPromises(F);
    if (isRuntimeSymbol(&F)) F.setDoesNotThrow();
  }
  for (Function &F : M) guardDivisions(F, H);
  noteOverruns(M, H);
  const bool ReadsIds = readsThreadIds(M);
  renameLibraryModels(M);
  inlineAndPromote(M, H);
  dropDeadGlobals(M);
  rejectUndefinedVariables(M, H);

  const FunctionSet Synchronising = findSynchronisingFunctions(M);
  const bool MayHashIds = ReadsIds || convertsThreadLocalAddresses(M);
  hookAddressUses(M, H);
  for (Function &F : M) {
    if (F.isDeclaration()) continue;
    instrumentBody(F, H, Synchronising);
    if (MayHashIds) hookHashedIds(F, H);
  }
  hookRecursion(M, H);
  Constant *TlsImage = lowerThreadLocals(M, H);
  completeModuleRecord(M, TlsImage, *expandEdgeMarkers(M, NumEdges));
}
