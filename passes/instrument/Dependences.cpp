// Builds the graph of `CodeMap::Nodes`: which atomics each value comes from, and each block runs.
#include "passes/instrument/Dependences.h"

#include "passes/lowering/EdgeMarkers.h"

#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Operator.h"

using namespace llvm;

namespace unfence {
namespace {

/// A call that says nothing about memory, whatever its arguments are.
bool isInert(const CallBase &Call) {
  return Call.isInlineAsm() || isEdgeMarker(Call) ||
         (isa<IntrinsicInst>(Call) && !isa<MemIntrinsic>(Call));
}

bool isPointerValue(const Value *V) { return V->getType()->isPointerTy(); }

} // namespace

Dependences::Dependences(UserCalls &Calls, const AtomicIndices &Atomics, CodeMap &Code)
    : Calls(Calls), Atomics(Atomics), Code(Code), Memory(Calls) {
  Code.Nodes.resize(FirstAtomicNode + Code.Atomics.size());
  findSynchronisingFunctions();
  for (const Function *F : Calls.Functions)
    for (const Instruction &I : instructions(*F)) indexWrites(I);
  findWhatMatters();
}

void Dependences::findSynchronisingFunctions() {
  SmallVector<const Function *> Pending;
  for (const Instruction *Atomic : make_first_range(Atomics))
    Pending.push_back(Atomic->getFunction());
  while (!Pending.empty())
    if (const Function *F = Pending.pop_back_val(); Synchronising.insert(F).second)
      for (const CallBase *Call : Calls.callersOf(*F)) Pending.push_back(Call->getFunction());
}

const PrunedFlow &Dependences::flowOf(const Function &F) {
  const auto Synchronises = [&](const Instruction &I) {
    if (auto It = Atomics.find(&I); It != Atomics.end())
      return Code.Atomics[It->second].Op != Operation::Load;
    const auto *Call = dyn_cast<CallBase>(&I);
    return Call && any_of(Calls.summaryOf(*Call).Callees,
                          [&](const Function *Callee) { return Synchronising.contains(Callee); });
  };
  return Flows.try_emplace(&F, const_cast<Function &>(F), Synchronises).first->second;
}

void Dependences::indexWrites(const Instruction &I) {
  const auto Write = [&](const Value *Address) {
    for (const MemoryCell &Cell : Memory.pointeeOf(Address).Cells) Writes[Cell].push_back(&I);
  };
  if (const auto *Store = dyn_cast<StoreInst>(&I); Store && !I.isAtomic()) {
    Write(Store->getPointerOperand());
    if (isPointerValue(Store->getValueOperand()))
      for (const MemoryCell &Cell : Memory.pointeeOf(Store->getValueOperand()).Cells)
        if (Cell.first) Exposed.insert(Cell);
  } else if (const auto *Bulk = dyn_cast<MemIntrinsic>(&I)) {
    Write(Bulk->getRawDest());
  } else if (const auto *Call = dyn_cast<CallBase>(&I);
             Call && !isInert(*Call) && !Calls.directCallee(*Call)) {
    for (const Value *Argument : make_filter_range(Call->args(), isPointerValue)) Write(Argument);
  }
}

bool Dependences::isOnlyAsserted(const Instruction &I, unsigned Depth) {
  const PrunedFlow &Flow = flowOf(*I.getFunction());
  return Depth && !I.use_empty() && all_of(I.users(), [&](const User *By) {
           const auto &Next = *cast<Instruction>(By);
           if (!Flow.isLive(Next.getParent())) return true;
           if (isa<BranchInst, SwitchInst>(Next))
             return Flow.successorsOf(Next.getParent()).size() < Next.getNumSuccessors();
           return (isa<CmpInst, CastInst, BinaryOperator, PHINode, GetElementPtrInst, LoadInst>(
                       Next) ||
                   isa<IntrinsicInst>(Next)) &&
                  !isa<MemIntrinsic>(Next) && isOnlyAsserted(Next, Depth - 1);
         });
}

bool Dependences::hasEffect(const Instruction &I) {
  NodeList Effects;
  addOwnEffects(I, Effects);
  return !Effects.empty();
}

/// A load counts as an effect because it can race, unless it is a part of an assertion.
void Dependences::findWhatMatters() {
  NodeList Pending;
  for (const Function *F : Calls.Functions)
    for (const BasicBlock &Block : *F) {
      if (!flowOf(*F).isLive(&Block)) continue;
      for (const Instruction &I : Block) {
        const bool IsResult = isa<ReturnInst>(I) && I.getNumOperands() &&
                              Calls.hasHiddenCallers(*F) && F->getName() != "main";
        if (!IsResult && (!hasEffect(I) || (isa<LoadInst>(I) && isOnlyAsserted(I)))) continue;
        Pending.push_back(guardsOf(&Block));
        addOperands(I, true, Pending);
      }
    }
  // An op may return its result through memory.
  for (const Function *F : Calls.Functions)
    for (const Argument &Parameter : F->args())
      if (Parameter.hasStructRetAttr() && Calls.hasHiddenCallers(*F))
        addContents(&Parameter, Pending);
  finish();
  NumMattering = Code.Nodes.size();
}

bool Dependences::matters(const Instruction &I) const {
  return any_of(seq(2U), [&](unsigned Ascends) {
    auto It = Known.find({Kind::Sources, &I, Ascends});
    return It != Known.end() && It->second < NumMattering;
  });
}

NodeId Dependences::nodeFor(Kind What, const void *Subject, unsigned Ascends) {
  auto [It, IsNew] = Known.try_emplace({What, Subject, Ascends}, Code.Nodes.size());
  if (IsNew) {
    Code.Nodes.emplace_back();
    Unfinished.emplace_back(*It);
  }
  return It->second;
}

void Dependences::finish() {
  while (!Unfinished.empty()) {
    const auto [Named, Node] = Unfinished.back();
    Unfinished.pop_back();
    const auto [What, Subject, Ascends] = Named;
    const auto *V = static_cast<const Value *>(Subject);
    NodeList Next;
    switch (What) {
    case Kind::Sources:
      addSources(*V, Ascends, Next);
      break;
    case Kind::Guards:
      addGuards(*cast<BasicBlock>(V), Ascends, Next);
      break;
    case Kind::Inputs:
      addInputs(*cast<BasicBlock>(V), Ascends, Next);
      break;
    case Kind::Effects:
      if (const auto *F = dyn_cast<Function>(V)) {
        for (const BasicBlock &Block : *F)
          if (flowOf(*F).isLive(&Block)) Next.push_back(effectsOf(&Block));
      } else {
        for (const Instruction &I : *cast<BasicBlock>(V)) addEffects(I, Next);
      }
      break;
    case Kind::Before:
      addBefore(*cast<Instruction>(V), Next);
      break;
    case Kind::From:
      addFrom(*cast<Instruction>(V), Next);
      break;
    case Kind::Contents:
      addWritten({Subject, Ascends}, Next);
      break;
    }
    llvm::sort(Next);
    Code.Nodes[Node].assign(Next.begin(), llvm::unique(Next));
  }
}

void Dependences::addOwnEffects(const Instruction &I, NodeList &Next) {
  const auto IsShared = [&](const Value *V) {
    return isPointerValue(V) && Memory.pointeeOf(V).IsShared;
  };
  if (auto It = Atomics.find(&I); It != Atomics.end())
    return Next.push_back(FirstAtomicNode + It->second);
  if (const Value *Address = getLoadStorePointerOperand(&I)) {
    if (!IsShared(Address)) return;
    Next.push_back(SharesNode);
    // This may put the memory in a pool, from which it is used again.
    if (const Value *Stored = I.getOperand(0);
        isa<StoreInst>(I) && IsShared(Stored) && !isa<Constant>(Stored) && !isFreshMemory(Stored))
      Next.push_back(FreesNode);
    return;
  }
  const auto *Call = dyn_cast<CallBase>(&I);
  if (!Call || isInert(*Call) || Calls.directCallee(*Call)) return;
  const CallSummary &Summary = Calls.summaryOf(*Call);
  if (Summary.Synchronises || Call->isIndirectCall() || any_of(Call->args(), IsShared))
    Next.push_back(SharesNode);
  if (Summary.Frees) Next.push_back(FreesNode);
  if (Summary.Spawns) Next.push_back(SpawnsNode);
}

void Dependences::addEffects(const Instruction &I, NodeList &Next) {
  addOwnEffects(I, Next);
  if (const auto *Call = dyn_cast<CallBase>(&I))
    for (const Function *Callee : Calls.summaryOf(*Call).Callees) Next.push_back(effectsOf(Callee));
}

void Dependences::addContents(const Value *Address, NodeList &Next) {
  for (const auto &[Holder, Field] : Memory.pointeeOf(Address).Cells)
    Next.push_back(nodeFor(Kind::Contents, Holder, Field));
}

void Dependences::addWritten(MemoryCell Cell, NodeList &Next) {
  const auto AddWrites = [&](MemoryCell To) {
    for (const Instruction *Write : Writes.lookup(To)) {
      Next.push_back(guardsOf(Write->getParent()));
      addOperands(*Write, true, Next);
    }
  };
  AddWrites(Cell);
  if (Exposed.contains(Cell)) AddWrites({nullptr, 0});
  if (!Cell.first)
    for (const MemoryCell &Other : Exposed) AddWrites(Other);
}

/// A library is taken to read all that its arguments point to.
void Dependences::addOperands(const Instruction &I, bool Ascends, NodeList &Next) {
  const auto *Call = dyn_cast<CallBase>(&I);
  const bool Reads = Call && !isInert(*Call) && !Calls.directCallee(*Call);
  for (const Value *Operand : I.operands()) {
    if (isa<Instruction, Argument>(Operand))
      Next.push_back(nodeFor(Kind::Sources, Operand, Ascends));
    if (Reads && isPointerValue(Operand) && !isa<Function>(Operand)) addContents(Operand, Next);
  }
}

void Dependences::addDecision(const BasicBlock &Block, bool Ascends, NodeList &Next) {
  Next.push_back(nodeFor(Kind::Guards, &Block, Ascends));
  if (flowOf(*Block.getParent()).successorsOf(&Block).size() > 1)
    Next.push_back(nodeFor(Kind::Sources, Block.getTerminator(), Ascends));
}

void Dependences::addSources(const Value &V, bool Ascends, NodeList &Next) {
  if (const auto *Parameter = dyn_cast<Argument>(&V); Parameter && Ascends)
    for (const CallBase *Call : Calls.callersOf(*Parameter->getParent())) {
      if (Calls.directCallee(*Call))
        Next.push_back(sourcesOf(Call->getArgOperand(Parameter->getArgNo())));
      else
        addOperands(*Call, true, Next);
    }
  const auto *I = dyn_cast<Instruction>(&V);
  if (!I) return;
  addOperands(*I, Ascends, Next);
  if (auto It = Atomics.find(I); It != Atomics.end()) {
    Next.push_back(FirstAtomicNode + It->second);
  } else if (const auto *Load = dyn_cast<LoadInst>(I)) {
    addContents(Load->getPointerOperand(), Next);
  } else if (const auto *Phi = dyn_cast<PHINode>(I)) {
    for (const BasicBlock *From : Phi->blocks()) addDecision(*From, Ascends, Next);
  } else if (const auto *Call = dyn_cast<CallBase>(I)) {
    for (const Function *Callee : Calls.summaryOf(*Call).Callees)
      for (const BasicBlock &Block : *Callee)
        if (isa<ReturnInst>(Block.getTerminator())) {
          Next.push_back(nodeFor(Kind::Guards, &Block, false));
          addOperands(*Block.getTerminator(), false, Next);
        }
    // The callee may read by field what was written to this one as a whole.
    for (const Value *Argument : Call->args())
      if (isa<GEPOperator>(Argument) && !isInert(*Call)) addContents(Argument, Next);
  }
}

void Dependences::addGuards(const BasicBlock &Block, bool Ascends, NodeList &Next) {
  const Function &F = *Block.getParent();
  for (const BasicBlock *Decider : flowOf(F).decidersOf(&Block))
    addDecision(*Decider, Ascends, Next);
  if (!Ascends) return;
  if (!Block.isEntryBlock()) return Next.push_back(guardsOf(&F.front()));
  for (const CallBase *Call : Calls.callersOf(F)) Next.push_back(guardsOf(Call->getParent()));
}

void Dependences::addInputs(const BasicBlock &Block, bool Ascends, NodeList &Next) {
  for (const Instruction &I : Block) {
    const auto *Call = dyn_cast<CallBase>(&I);
    if (!isa<PHINode>(I) && !(Call && isInert(*Call))) addOperands(I, Ascends, Next);
    if (!Call) continue;
    for (const Function *Callee : Calls.summaryOf(*Call).Callees)
      for (const BasicBlock &Inner : *Callee)
        if (flowOf(*Callee).isLive(&Inner)) Next.push_back(nodeFor(Kind::Inputs, &Inner, false));
  }
}

void Dependences::addBefore(const Instruction &I, NodeList &Next) {
  const BasicBlock &Block = *I.getParent();
  for (const Instruction &Earlier : make_range(Block.begin(), I.getIterator()))
    addEffects(Earlier, Next);
  for (const BasicBlock *Previous : flowOf(*I.getFunction()).predecessorsOf(&Block)) {
    addEffects(*Previous->getTerminator(), Next);
    Next.push_back(before(Previous->getTerminator()));
  }
  if (Block.isEntryBlock())
    for (const CallBase *Call : Calls.callersOf(*I.getFunction())) Next.push_back(before(Call));
}

void Dependences::addFrom(const Instruction &I, NodeList &Next) {
  const BasicBlock &Block = *I.getParent();
  for (const Instruction &Later : make_range(I.getIterator(), Block.end())) addEffects(Later, Next);
  for (const BasicBlock *Following : flowOf(*I.getFunction()).successorsOf(&Block))
    Next.push_back(from(&Following->front()));
  if (!isa<ReturnInst>(Block.getTerminator())) return;
  for (const CallBase *Call : Calls.callersOf(*I.getFunction())) {
    const auto *Invoke = dyn_cast<InvokeInst>(Call);
    if (const Instruction *Rest = Invoke ? &Invoke->getNormalDest()->front() : Call->getNextNode())
      Next.push_back(from(Rest));
  }
}

} // namespace unfence
