// Decides what becomes of code that the program does not define: external symbols, inline assembly
// and intrinsics. Each is known to be harmless, or is unsupported when it is reached.
#include "passes/lowering/Steps.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Demangle/Demangle.h"
#include "llvm/IR/InlineAsm.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/Support/Regex.h"
#include "llvm/Transforms/Utils/Local.h"

using namespace llvm;

namespace unfence::lowering {

/// Functions that run natively. They keep no state, and touch none of the program's memory but
/// what the support library or `hookAccesses` has announced for them.
static bool isNativeFunction(StringRef Name) {
  static const Regex Native(
      "^((a?(sin|cos|tan)h?|atan2|exp|exp2|exp10|expm1|log|log2|log10|log1p|i?logb|pow|sqrt|cbrt|"
      "hypot|erfc?|tgamma|ceil|floor|trunc|l?l?round|l?l?rint|nearbyint|fmod|remainder|fabs|fdim|"
      "fma|fmax|fmin|copysign|nextafter|ldexp|scalbl?n)[fl]?|__(mul|div)[sdxt]c3|l?l?abs|l?l?div|"
      "ffsl?l?|hton[sl]|ntoh[sl]|__g(xx|cc)_personality_v0|__dynamic_cast|__vsnprintf|"
      "_Unwind_(RaiseException|Resume|ForcedUnwind|GetIP))$");
  return Native.match(Name);
}

/// Constants of the C++ runtime (the classes of `type_info` and the descriptions of fundamental
/// types), and the linker's bounds of the program's code.
static bool isNativeVariable(StringRef Name) {
  static const Regex Native("^(_ZT[VI]N10__cxxabiv1.*|_ZTI(PK?)?D?[a-z]|__ehdr_start|__etext)$");
  return Native.match(Name);
}

static bool isUndefined(const GlobalValue &Symbol) {
  if (isa<GlobalIFunc>(Symbol)) return true;
  if (!Symbol.isDeclaration() || isRuntimeSymbol(&Symbol)) return false;
  if (const auto *F = dyn_cast<Function>(&Symbol))
    return !F->isIntrinsic() && !isNativeFunction(F->getName());
  return !isNativeVariable(Symbol.getName());
}

static std::string undefinedMessage(const GlobalValue &Symbol) {
  return demangle(GlobalValue::dropLLVMManglingEscape(Symbol.getName())) +
         " is not defined in the input and has no model";
}

static const GlobalVariable *findUndefinedVariable(const Value *V) {
  if (const auto *Variable = dyn_cast<GlobalVariable>(V))
    return isUndefined(*Variable) ? Variable : nullptr;
  if (isa<ConstantExpr, ConstantAggregate>(V))
    for (const Use &Operand : cast<Constant>(V)->operands())
      if (const GlobalVariable *Variable = findUndefinedVariable(Operand)) return Variable;
  return nullptr;
}

namespace {

class ExternalCloser {
public:
  ExternalCloser(Module &M, Hooks &H) : M(M), H(H) {}

  void visit(Instruction &I) {
    for (const Use &Operand : I.operands())
      if (const GlobalVariable *Variable = findUndefinedVariable(Operand)) {
        if (I.isEHPad()) continue;
        auto *Phi = dyn_cast<PHINode>(&I);
        reject(Phi ? *Phi->getIncomingBlock(Operand)->getTerminator() : I,
               undefinedMessage(*Variable));
      }
    if (isa<UnreachableInst>(I)) return visitUnreachable(I);
    if (I.isAtomic()) return reject(I, "an atomic operation of this size or kind");
    // No order on another access orders it on x86, and the fence that does is not modelled.
    if (isa<StoreInst>(I) && I.hasMetadata(LLVMContext::MD_nontemporal))
      return reject(I, "a streaming (non-temporal) store");
    auto *Call = dyn_cast<CallBase>(&I);
    if (!Call) return;
    if (Call->isInlineAsm()) return visitAssembly(*Call);
    if (auto *Intrinsic = dyn_cast<IntrinsicInst>(Call)) return visitIntrinsic(*Intrinsic);
    if (const auto *Callee = dyn_cast<GlobalValue>(Call->getCalledOperand()))
      if (isUndefined(*Callee)) reject(I, undefinedMessage(*Callee));
  }

private:
  /// What follows the failure is left for `removeUnreachableBlocks`.
  void reject(Instruction &I, const Twine &Message, abi::Failure Kind = abi::Failure::Unsupported) {
    IRBuilder<> B(&I);
    H.fail(B, Kind, Message);
  }

  void visitUnreachable(Instruction &I) {
    const auto *Before = dyn_cast_or_null<CallInst>(I.getPrevNonDebugInstruction());
    if (!Before || !Before->doesNotReturn())
      reject(I, "reached code that is marked unreachable", abi::Failure::Assertion);
  }

  void visitAssembly(CallBase &Call) {
    const auto *Assembly = cast<InlineAsm>(Call.getCalledOperand());
    const std::string Text = StringRef(Assembly->getAsmString()).lower();
    SmallVector<StringRef> Words;
    SplitString(Text, Words, " \t\r\n;");
    const bool Idle = all_of(Words, [](StringRef Word) {
      return is_contained({"pause", "yield", "nop", "rep", "isb"}, Word);
    });
    if (Idle && isa<CallInst>(Call)) {
      // One with results passes its operands through, which it can do natively.
      if (Call.use_empty()) Call.eraseFromParent();
      return;
    }
    if (Words.size() == 1 && Words[0] == "rdtsc" && isa<CallInst>(Call) &&
        StringRef(Assembly->getConstraintString()).starts_with("={ax},={dx}") &&
        Call.getType()->isStructTy())
      return replaceByCounter(Call);
    reject(Call, "inline assembly \"" + join(Words, " ") + "\"");
  }

  void visitIntrinsic(IntrinsicInst &Call) {
    const StringRef Name = Call.getCalledFunction()->getName();
    switch (Call.getIntrinsicID()) {
    case Intrinsic::trap:
    case Intrinsic::debugtrap:
    case Intrinsic::ubsantrap:
      return reject(Call, "reached a trap", abi::Failure::Assertion);
    case Intrinsic::assume:
    case Intrinsic::prefetch:
    case Intrinsic::sideeffect:
    case Intrinsic::var_annotation:
    case Intrinsic::invariant_start:
    case Intrinsic::invariant_end:
    case Intrinsic::experimental_noalias_scope_decl:
      return replace(Call, Call.use_empty() ? nullptr : Constant::getNullValue(Call.getType()));
    case Intrinsic::annotation:
    case Intrinsic::ptr_annotation:
    case Intrinsic::launder_invariant_group:
    case Intrinsic::strip_invariant_group:
    case Intrinsic::expect:
    case Intrinsic::expect_with_probability:
      return replace(Call, Call.getArgOperand(0));
    case Intrinsic::readcyclecounter:
    case Intrinsic::readsteadycounter:
      return replaceByCounter(Call);
    case Intrinsic::lifetime_start:
    case Intrinsic::lifetime_end:
    case Intrinsic::stacksave:
    case Intrinsic::stackrestore:
    case Intrinsic::vastart:
    case Intrinsic::vacopy:
    case Intrinsic::vaend:
      return;
    // These read no memory, but tell threads apart behind the runtime's back.
    case Intrinsic::frameaddress:
    case Intrinsic::addressofreturnaddress:
    case Intrinsic::thread_pointer:
      return reject(Call, "the intrinsic " + Name);
    default:
      break;
    }
    if (Name == "llvm.x86.sse2.pause" || Name == "llvm.aarch64.hint") return replace(Call, nullptr);
    if (Name == "llvm.x86.rdtsc" || Name == "llvm.x86.rdtscp") return replaceByCounter(Call);
    if (!Call.doesNotAccessMemory() && !isa<MemIntrinsic, ConstrainedFPIntrinsic>(Call))
      reject(Call, "the intrinsic " + Name);
  }

  static void replace(Instruction &I, Value *Result) {
    if (Result) I.replaceAllUsesWith(Result);
    I.eraseFromParent();
  }

  /// The count goes in the first result, and the others are zero.
  void replaceByCounter(CallBase &Call) {
    constexpr uint64_t CyclesPerReading = 1 << 20;
    IRBuilder<> B(&Call);
    if (!Cycles) {
      Cycles = new GlobalVariable(M, B.getInt64Ty(), false, GlobalValue::InternalLinkage,
                                  B.getInt64(0), "unfence.cycles");
      Cycles->setThreadLocal(true);
      Cycles->setSection(SlotSection);
    }
    H.call(B, "__unfence_note",
           B.CreateGlobalString("The cycle counter advances by a fixed amount each time a thread "
                                "reads it.",
                                "unfence.message"));
    Value *Count = B.CreateAdd(B.CreateLoad(B.getInt64Ty(), Cycles), B.getInt64(CyclesPerReading));
    B.CreateStore(Count, Cycles);
    if (auto *Results = dyn_cast<StructType>(Call.getType()))
      Count = B.CreateInsertValue(Constant::getNullValue(Results),
                                  B.CreateZExtOrTrunc(Count, Results->getElementType(0)), 0);
    replace(Call, Count);
  }

  Module &M;
  Hooks &H;
  GlobalVariable *Cycles = nullptr;
};

} // namespace

/// A function whose address is taken still needs one.
static void replaceByStub(GlobalValue &Symbol, Hooks &H) {
  Function *Stub = createHelper(*Symbol.getParent(), cast<FunctionType>(Symbol.getValueType()),
                                "unfence.undefined");
  IRBuilder<> B(&Stub->front());
  H.fail(B, abi::Failure::Unsupported, undefinedMessage(Symbol));
  B.CreateUnreachable();
  Symbol.replaceAllUsesWith(Stub);
}

void closeOverExternals(Module &M, Hooks &H) {
  // The initialiser of a thread-local variable is absent exactly when it needs none.
  for (Function &F : M)
    if (F.hasExternalWeakLinkage() && F.getName().starts_with("_ZTH"))
      F.replaceAllUsesWith(Constant::getNullValue(F.getType()));

  ExternalCloser Closer(M, H);
  for (Function &F : M)
    for (Instruction &I : make_early_inc_range(instructions(F))) Closer.visit(I);

  SmallVector<GlobalValue *> Undefined;
  for (GlobalValue &Symbol : concat<GlobalValue>(M.functions(), M.ifuncs()))
    if (isUndefined(Symbol)) Undefined.push_back(&Symbol);
  for (GlobalValue *Symbol : Undefined) {
    replaceByStub(*Symbol, H);
    Symbol->eraseFromParent();
  }
}

void rejectUndefinedVariables(Module &M, Hooks &H) {
  IRBuilder<> B(&*M.getFunction(InitName)->front().getFirstNonPHIOrDbgOrAlloca());
  for (GlobalVariable &Variable : make_early_inc_range(M.globals())) {
    if (!isUndefined(Variable)) continue;
    // Such an address can go anywhere, so no later place is sure to see its use.
    H.fail(B, abi::Failure::Unsupported, undefinedMessage(Variable));
    Variable.replaceAllUsesWith(Constant::getNullValue(Variable.getType()));
    Variable.eraseFromParent();
  }
}

} // namespace unfence::lowering
