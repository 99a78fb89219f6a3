// Recognises and emits calls of the runtime.
#ifndef UNFENCE_PASSES_LOWERING_HOOKCALLS_H
#define UNFENCE_PASSES_LOWERING_HOOKCALLS_H

#include "passes/lowering/Lowering.h"
#include "runtime/abi/Abi.h"

#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/Module.h"

namespace unfence::lowering {

/// The function that runs the static constructors.
constexpr llvm::StringLiteral InitName = "unfence.init";
/// Thread-local variables in this section live in `__unfence_thread_slots`.
constexpr llvm::StringLiteral SlotSection = "unfence_slots";

/// A new internal function with one empty block, which is not the user's code.
llvm::Function *createHelper(llvm::Module &M, llvm::FunctionType *Signature, llvm::StringRef Name);

/// Whether the runtime defines this function or variable.
bool isRuntimeSymbol(const llvm::Value *V);
/// The function that is called, even through another prototype. Null for an indirect call.
llvm::Function *calleeOf(const llvm::CallBase &Call);
bool calls(const llvm::Instruction &I, llvm::StringRef Name);
/// Whether this call stands for an atomic instruction. Its last argument is then its point.
bool isAtomicHook(const llvm::Instruction &I);
/// Whether this only tells the runtime how an address, or garbage, is used.
bool isAddressHook(const llvm::Instruction &I);
/// Whether this calls the runtime, and leaves it to `__unfence_caller` to say from where.
bool isPrimitive(const llvm::Instruction &I);

class Hooks {
public:
  Hooks(llvm::Module &M, PointSource &Points) : M(M), Points(Points) {}

  /// Calls a function of the runtime, whose type follows from the arguments.
  llvm::CallInst *call(llvm::IRBuilder<> &B, llvm::StringRef Name,
                       llvm::ArrayRef<llvm::Value *> Arguments, llvm::Type *Result = nullptr);
  void fail(llvm::IRBuilder<> &B, abi::Failure Kind, const llvm::Twine &Message);
  llvm::ConstantInt *point(const llvm::Instruction &I, const llvm::Value *Address = nullptr);
  bool isUserCode(const llvm::Function &F) { return Points.isUserCode(F); }

private:
  llvm::Module &M;
  PointSource &Points;
};

} // namespace unfence::lowering

#endif
