// Recognises and emits calls of the runtime.
#include "passes/lowering/HookCalls.h"

#include "passes/lowering/EdgeMarkers.h"

using namespace llvm;

namespace unfence::lowering {

static bool callsAnyOf(const Instruction &I, ArrayRef<StringRef> Names) {
  return any_of(Names, [&](StringRef Name) { return calls(I, Name); });
}

Function *createHelper(Module &M, FunctionType *Signature, StringRef Name) {
  Function *F = Function::Create(Signature, GlobalValue::InternalLinkage, Name, M);
  F->addFnAttr("unfence-support");
  F->setUWTableKind(UWTableKind::Default);
  BasicBlock::Create(M.getContext(), "", F);
  return F;
}

bool isRuntimeSymbol(const Value *V) {
  const auto *Symbol = dyn_cast_or_null<GlobalValue>(V);
  return Symbol && Symbol->isDeclaration() && Symbol->getName().starts_with("__unfence_");
}

Function *calleeOf(const CallBase &Call) { return dyn_cast<Function>(Call.getCalledOperand()); }

bool calls(const Instruction &I, StringRef Name) {
  const auto *Call = dyn_cast<CallBase>(&I);
  const Function *Callee = Call ? calleeOf(*Call) : nullptr;
  return Callee && Callee->getName() == Name;
}

bool isAtomicHook(const Instruction &I) {
  return callsAnyOf(I, {"__unfence_load", "__unfence_store", "__unfence_rmw", "__unfence_cas",
                        "__unfence_fence"});
}

bool isAddressHook(const Instruction &I) {
  return callsAnyOf(I, {"__unfence_address_order", "__unfence_address_equal",
                        "__unfence_address_bits", "__unfence_read_unset", "__unfence_id_order"});
}

bool isPrimitive(const Instruction &I) {
  const auto *Call = dyn_cast<CallBase>(&I);
  return Call && isRuntimeSymbol(Call->getCalledOperand()) && !isAtomicHook(I) &&
         !isAddressHook(I) && !isEdgeMarker(I) &&
         !callsAnyOf(I, {"__unfence_read", "__unfence_write", "__unfence_write_dead",
                         "__unfence_dead_write_read", "__unfence_loop", "__unfence_step"});
}

CallInst *Hooks::call(IRBuilder<> &B, StringRef Name, ArrayRef<Value *> Arguments, Type *Result) {
  SmallVector<Type *, 4> Parameters;
  for (const Value *Argument : Arguments) Parameters.push_back(Argument->getType());
  auto *Signature = FunctionType::get(Result ? Result : B.getVoidTy(), Parameters, false);
  CallInst *Call = B.CreateCall(M.getOrInsertFunction(Name, Signature), Arguments);
  calleeOf(*Call)->setDoesNotThrow();
  return Call;
}

void Hooks::fail(IRBuilder<> &B, abi::Failure Kind, const Twine &Message) {
  Value *Text = B.CreateGlobalString(Message.str(), "unfence.message", 0, &M);
  CallInst *Call = call(B, "__unfence_fail", {B.getInt32(static_cast<uint32_t>(Kind)), Text});
  calleeOf(*Call)->setDoesNotReturn();
}

ConstantInt *Hooks::point(const Instruction &I, const Value *Address) {
  return ConstantInt::get(Type::getInt32Ty(M.getContext()), Points.pointFor(I, Address));
}

} // namespace unfence::lowering
