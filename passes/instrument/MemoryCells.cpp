// Divides plain memory into cells, so that a load can be matched with the stores that it may read.
#include "passes/instrument/MemoryCells.h"

#include "llvm/IR/GetElementPtrTypeIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Operator.h"

using namespace llvm;

namespace unfence {
namespace {

/// Returns the pointer that the address is computed from, and adds the fields on the way.
const Value *stripFields(const Value *Address, SmallSetVector<MemoryCell, 2> &Fields) {
  for (;;) {
    if (const auto *Call = dyn_cast<IntrinsicInst>(Address);
        Call && Call->getIntrinsicID() == Intrinsic::threadlocal_address)
      return Call->getArgOperand(0);
    const auto *Step = dyn_cast<GEPOperator>(Address);
    if (!Step) return Address;
    for (auto It = gep_type_begin(Step); It != gep_type_end(Step); ++It)
      if (const auto *Index = dyn_cast<ConstantInt>(It.getOperand()); Index && It.isStruct())
        Fields.insert({It.getStructType(), Index->getZExtValue()});
    Address = Step->getPointerOperand();
  }
}

} // namespace

bool MemoryCells::escapes(const Value *Pointer) {
  if (auto [It, IsNew] = Escaping.try_emplace(Pointer, false); !IsNew) return It->second;
  const bool Escapes = any_of(Pointer->uses(), [&](const Use &Used) {
    const User *By = Used.getUser();
    if (isa<GEPOperator, PHINode, SelectInst>(By)) return escapes(By);
    const auto *I = dyn_cast<Instruction>(By);
    if (!I || I->isAtomic()) return true;
    if (isa<LoadInst, ICmpInst, ReturnInst>(I)) return false;
    if (isa<StoreInst>(I)) return Used.getOperandNo() == 0;
    const auto *Call = dyn_cast<CallBase>(I);
    if (!Call || !Call->isArgOperand(&Used)) return true;
    if (Call->getType()->isPointerTy() && escapes(Call)) return true;
    if (isa<IntrinsicInst>(Call) || Call->isInlineAsm()) return false;
    const Function *Callee = Call->getCalledFunction();
    return !Callee || Callee->isDeclaration() || Used.getOperandNo() >= Callee->arg_size() ||
           escapes(Callee->getArg(Used.getOperandNo()));
  });
  return Escaping[Pointer] = Escapes;
}

bool MemoryCells::isPrivate(const Value *Variable) {
  if (const auto *Global = dyn_cast<GlobalVariable>(Variable))
    return Global->isConstant() || (Global->isThreadLocal() && !escapes(Global));
  if (const auto *Parameter = dyn_cast<Argument>(Variable))
    return Parameter->hasByValAttr() ||
           (Parameter->hasStructRetAttr() && Calls.callersOf(*Parameter->getParent()).empty());
  return isa<AllocaInst>(Variable) ? !escapes(Variable) : isa<ConstantData, Function>(Variable);
}

bool MemoryCells::addSources(const Value *Pointer, SmallVectorImpl<const Value *> &Sources) {
  if (const auto *Phi = dyn_cast<PHINode>(Pointer)) {
    append_range(Sources, Phi->incoming_values());
    return true;
  }
  if (const auto *Choice = dyn_cast<SelectInst>(Pointer)) {
    Sources.append({Choice->getTrueValue(), Choice->getFalseValue()});
    return true;
  }
  if (const auto *Parameter = dyn_cast<Argument>(Pointer)) {
    const Function &F = *Parameter->getParent();
    for (const CallBase *Call : Calls.callersOf(F))
      if (Call->getCalledFunction() == &F)
        Sources.push_back(Call->getArgOperand(Parameter->getArgNo()));
    return !Calls.hasHiddenCallers(F);
  }
  const auto *Call = dyn_cast<CallBase>(Pointer);
  if (!Call) return false;
  if (const Function *Callee = Calls.directCallee(*Call)) {
    for (const BasicBlock &Block : *Callee)
      if (const auto *Return = dyn_cast<ReturnInst>(Block.getTerminator()))
        Sources.push_back(Return->getReturnValue());
    return true;
  }
  // A library may hand back a part of its argument, or something that the argument points to.
  for (const Value *Argument : Call->args())
    if (Argument->getType()->isPointerTy()) Sources.push_back(Argument);
  return false;
}

const MemoryCells::Origins &MemoryCells::originsOf(const Value *Base) {
  auto [It, IsNew] = KnownOrigins.try_emplace(Base);
  Origins &Found = It->second;
  if (!IsNew) return Found;
  // Each pointer, and whether a field has been named on the way to it.
  SetVector<std::pair<const Value *, unsigned>> Reached;
  Reached.insert({Base, false});
  for (size_t Next = 0; Next < Reached.size(); ++Next) {
    auto [Pointer, InField] = Reached[Next];
    SmallSetVector<MemoryCell, 2> Fields;
    Pointer = stripFields(Pointer, Fields);
    if (!InField) Found.Whole.insert(Fields.begin(), Fields.end());
    InField |= !Fields.empty();
    if (isPrivate(Pointer)) {
      if (!isa<ConstantData>(Pointer)) Found.Private.insert({Pointer, 0});
      continue;
    }
    SmallVector<const Value *> Sources;
    if (!addSources(Pointer, Sources)) {
      Found.IsShared = true;
      if (!InField)
        Found.Whole.insert({isa<AllocaInst, GlobalVariable>(Pointer) ? Pointer : nullptr, 0});
    }
    for (const Value *Source : Sources) Reached.insert({Source, InField});
  }
  return Found;
}

Pointee MemoryCells::pointeeOf(const Value *Address) {
  SmallSetVector<MemoryCell, 2> Fields;
  const Value *Base = stripFields(Address, Fields);
  const Origins &From = originsOf(Base);
  Pointee Found{From.Private, From.IsShared};
  if (!From.IsShared) return Found;
  const auto &Named = Fields.empty() ? From.Whole : Fields;
  Found.Cells.insert(Named.begin(), Named.end());
  if (isa<AllocaInst, GlobalVariable>(Base)) Found.Cells.insert({Base, 0});
  // The address of a global is also that of its first field.
  if (const auto *Global = dyn_cast<GlobalVariable>(Base); Global && Fields.empty())
    for (Type *Outer = Global->getValueType(); Outer->isStructTy() && Outer->getNumContainedTypes();
         Outer = Outer->getContainedType(0))
      Found.Cells.insert({Outer, 0});
  return Found;
}

} // namespace unfence
