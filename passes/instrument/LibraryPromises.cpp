// Holds builtins and libstdc++'s templates to what they promise, where no model can replace them.
#include "passes/instrument/LibraryPromises.h"

#include "llvm/ADT/StringSwitch.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Module.h"

#include <set>

using namespace llvm;

namespace unfence {
namespace {

/// Clang makes `__sync_lock_test_and_set` seq_cst, but GCC defines it, and as an acquire.
void weakenTestAndSet(Module &M, std::vector<SourceRecord> &Records, DebugFiles &Files) {
  std::set<DebugPosition> Places;
  for (const SourceRecord &Record : Records)
    for (const OperationRecord &Builtin : Record.Operations)
      if (Builtin.Info.Callee == "__sync_lock_test_and_set")
        for (const CallPath &Path : Builtin.Paths) Places.insert(Path.front());
  if (Places.empty()) return;

  for (Function &F : M)
    for (Instruction &I : instructions(F))
      if (auto *Swap = dyn_cast<AtomicRMWInst>(&I);
          Swap && Swap->getOperation() == AtomicRMWInst::Xchg && I.getDebugLoc() &&
          Swap->getOrdering() == AtomicOrdering::SequentiallyConsistent &&
          Places.contains(Files.positionOf(*I.getDebugLoc())))
        Swap->setOrdering(AtomicOrdering::Acquire);

  // All of a macro is at one place, so another exchange there has been weakened too.
  for (SourceRecord &Record : Records)
    for (OperationRecord &Other : Record.Operations) {
      Site &Rules = Other.Info.Rules;
      if (Rules.Pinned || Rules.Op != Operation::Rmw || Rules.Written != MemoryOrder::SeqCst ||
          none_of(Other.Paths, [&](const CallPath &Path) { return Places.contains(Path.front()); }))
        continue;
      Rules.Pinned = true;
      Other.Info.Obstacle = "it cannot be told from a like operation in the same macro";
      Other.Info.Rewrites.clear();
    }
}

/// The size of the first template argument, whose mangled name starts `Mangled`. 0 if unknown.
uint64_t sizeOfTemplateArgument(const Function &F, StringRef Mangled) {
  if (const DISubprogram *Program = F.getSubprogram(); Program && Program->getTemplateParams())
    for (const DIType *Type = Program->getTemplateParams()[0]->getType(); Type;) {
      if (Type->getSizeInBits() != 0) return Type->getSizeInBits() / 8;
      const auto *Alias = dyn_cast<DIDerivedType>(Type);
      Type = Alias ? Alias->getBaseType() : nullptr;
    }
  return StringSwitch<uint64_t>(Mangled.take_front())
      .Cases("b", "c", "a", "h", 1)
      .Cases("s", "t", 2)
      .Cases("l", "m", "x", "y", "d", "P", 8)
      .Default(Mangled.starts_with("St17__barrier_phase_t") ? 1 : 0);
}

/// For an atomic that is no futex word, `_S_wait_addr` returns its second argument, a stand-in. The
/// model in `runtime/stdlib/AtomicWait.cpp` needs none, and finds the atomic's size there.
void passSizeOfAwaited(Function &F) {
  const auto [Class, Argument] = F.getName().split("12_S_wait_addrI");
  if (!Class.starts_with("_ZNSt8__detail13__waiter_base") || Argument.empty() || F.arg_size() != 2)
    return;
  Type *Word = Type::getInt32Ty(F.getContext());
  auto *Size =
      new GlobalVariable(*F.getParent(), Word, false, GlobalValue::InternalLinkage,
                         ConstantInt::get(Word, sizeOfTemplateArgument(F, Argument)), "wait_size");
  Size->setAlignment(Align(4));
  F.getArg(1)->replaceAllUsesWith(Size);
}

/// An atomic `wait` loads up to 16 times before it blocks. The standard promises one load, and the
/// others would only multiply the executions.
void shortenSpin(Function &F) {
  constexpr uint64_t NumSpins = 16;
  if (!F.getName().starts_with("_ZNSt8__detail13__atomic_spinI") ||
      !F.getName().contains("12_S_do_spin_vI"))
    return;
  for (Instruction &I : instructions(F))
    if (auto *Test = dyn_cast<ICmpInst>(&I); Test && Test->getPredicate() == CmpInst::ICMP_SLT)
      if (auto *Limit = dyn_cast<ConstantInt>(Test->getOperand(1));
          Limit && Limit->equalsInt(NumSpins))
        Test->setOperand(1, ConstantInt::get(Limit->getType(), 1));
}

/// The part of the standard library, if this function synchronises more than the standard says.
StringRef generousFacilityOf(StringRef Symbol) {
  if (Symbol.starts_with("_ZNSt14__tree_barrierI") && Symbol.contains("6arriveE"))
    return "std::barrier";
  if (Symbol.starts_with("_ZNKSt10_Sp_atomicI") && Symbol.contains("13_Atomic_count4lockE"))
    return "std::atomic of a smart pointer";
  if (Symbol.starts_with("_ZNSt18__atomic_semaphore") &&
      (Symbol.contains("_M_try_acquire_for") || Symbol.contains("_M_try_acquire_until")))
    return "a timed wait for a std::counting_semaphore";
  if (Symbol.consume_front("_ZNSt10stop_token13_Stop_state_t") &&
      (Symbol.contains("_M_stop_") || Symbol.contains("_callback")))
    return "std::stop_token";
  return "";
}

void noteGenerousFacility(Function &F) {
  const StringRef Facility = generousFacilityOf(F.getName());
  if (Facility.empty()) return;
  IRBuilder<> B(&*F.front().getFirstNonPHIOrDbgOrAlloca());
  const FunctionCallee Note =
      F.getParent()->getOrInsertFunction("__unfence_note", B.getVoidTy(), B.getPtrTy());
  const std::string Text = "The memory orders inside " + Facility.str() +
                           " are those of libstdc++, though the standard promises less.";
  B.CreateCall(Note, B.CreateGlobalString(Text, "unfence.message"))->setDoesNotThrow();
}

} // namespace

void holdToPromises(Module &M, std::vector<SourceRecord> &Records, DebugFiles &Files) {
  weakenTestAndSet(M, Records, Files);
  for (Function &F : M) {
    if (F.isDeclaration()) continue;
    passSizeOfAwaited(F);
    shortenSpin(F);
    noteGenerousFacility(F);
  }
}

} // namespace unfence
