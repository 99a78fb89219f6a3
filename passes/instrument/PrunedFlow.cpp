// A function's control flow, without exceptions and the paths that can only fail.
#include "passes/instrument/PrunedFlow.h"

#include "llvm/ADT/PostOrderIterator.h"
#include "llvm/IR/CFG.h"

#include <set>

using namespace llvm;

namespace unfence {
namespace {

SmallVector<const BasicBlock *, 2> normalSuccessorsOf(const BasicBlock *Block) {
  if (const auto *Invoke = dyn_cast<InvokeInst>(Block->getTerminator()))
    return {Invoke->getNormalDest()};
  return SmallVector<const BasicBlock *, 2>(successors(Block));
}

bool endsNormally(const Instruction &I) {
  const auto *Call = dyn_cast<CallBase>(&I);
  if (!Call) return isa<ReturnInst>(I);
  const StringRef Name = Call->getCalledOperand()->getName();
  if (is_contained({"pthread_exit", "thrd_exit"}, Name)) return true;
  if (!is_contained({"exit", "_exit", "_Exit", "quick_exit"}, Name) || Call->arg_empty())
    return false;
  const auto *Status = dyn_cast<ConstantInt>(Call->getArgOperand(0));
  return !Status || Status->isZero();
}

/// The phi that the block's branch depends on, if it is nothing more than that.
const PHINode *selectorOf(const BasicBlock &Block) {
  const Instruction *Last = Block.getTerminator();
  return isa<BranchInst, SwitchInst>(Last) ? dyn_cast<PHINode>(Last->getOperand(0)) : nullptr;
}

bool isSelector(const PHINode &Phi, unsigned Depth = 4) {
  return any_of(Phi.users(), [&](const User *Next) {
    return isa<BranchInst, SwitchInst>(Next) ||
           (Depth && isa<PHINode>(Next) && isSelector(*cast<PHINode>(Next), Depth - 1));
  });
}

const BasicBlock *successorFor(const Instruction &Last, const ConstantInt *Value) {
  if (const auto *Switch = dyn_cast<SwitchInst>(&Last))
    return Switch->findCaseValue(Value)->getCaseSuccessor();
  return Last.getSuccessor(Value->isZero());
}

} // namespace

PrunedFlow::PrunedFlow(Function &F, function_ref<bool(const Instruction &)> Synchronises)
    : Dominators(F) {
  DenseSet<Block> Failing;
  for (Block B : post_order(&F))
    if (all_of(normalSuccessorsOf(B), [&](Block Next) { return Failing.contains(Next); }) &&
        none_of(*B, endsNormally) && none_of(*B, Synchronises))
      Failing.insert(B);

  Facts.try_emplace(&F.front());
  for (SmallVector<Block> Pending{&F.front()}; !Pending.empty();) {
    Block B = Pending.pop_back_val();
    for (Block Next : normalSuccessorsOf(B)) {
      if (Failing.contains(Next)) continue;
      if (!isLive(Next)) Pending.push_back(Next);
      Facts[Next].Predecessors.insert(B);
      Facts[B].Successors.insert(Next);
    }
  }
  findJoins(F);
  for (const BasicBlock &Test : F)
    if (successorsOf(&Test).size() > 1)
      for (Block B : successorsOf(&Test))
        for (; B && B != factsOf(&Test).Join; B = factsOf(B).Join) Facts[B].Deciders.insert(&Test);
}

void PrunedFlow::numberBackwards(Block B, std::vector<Block> &Order) {
  Facts[B].Number = 1;
  for (Block Previous : predecessorsOf(B))
    if (!factsOf(Previous).Number) numberBackwards(Previous, Order);
  Order.push_back(B);
  Facts[B].Number = Order.size();
}

PrunedFlow::Block PrunedFlow::commonJoin(Block A, Block B) const {
  while (A && B && A != B) {
    Block &Earlier = factsOf(A).Number < factsOf(B).Number ? A : B;
    Earlier = factsOf(Earlier).Join;
  }
  return A == B ? A : nullptr;
}

/// The algorithm of Cooper, Harvey and Kennedy. A loop with no way out ends at its last block.
void PrunedFlow::findJoins(const Function &F) {
  std::vector<Block> Order;
  DenseSet<Block> Ends;
  for (const bool InLoop : {false, true})
    for (const BasicBlock &B : reverse(F))
      if (isLive(&B) && !factsOf(&B).Number && (InLoop || successorsOf(&B).empty())) {
        Ends.insert(&B);
        numberBackwards(&B, Order);
      }
  DenseSet<Block> Done = Ends;
  for (bool Changed = true; Changed;) {
    Changed = false;
    for (Block B : reverse(Order)) {
      if (Ends.contains(B)) continue;
      std::optional<Block> Join;
      for (Block Next : successorsOf(B))
        if (Done.contains(Next)) Join = Join ? commonJoin(*Join, Next) : Next;
      Changed |= Done.insert(B).second || factsOf(B).Join != Join;
      Facts[B].Join = Join.value_or(nullptr);
    }
  }
}

/// Clang sends every way out of a scope through one block, which then switches on a constant that
/// each way has set. So the walk goes on past such blocks, and follows the constant.
PrunedFlow::Region PrunedFlow::regionOf(Block Test, Block Target) const {
  Block Join = factsOf(Test).Join;
  while (Join && selectorOf(*Join) && selectorOf(*Join)->getParent() == Join)
    Join = factsOf(Join).Join;

  Region Found;
  using Step = std::tuple<Block, Block, const PHINode *, const ConstantInt *>;
  std::set<Step> Seen;
  for (SmallVector<Step> Pending{{Test, Target, nullptr, nullptr}}; !Pending.empty();) {
    if (!Seen.insert(Pending.back()).second) {
      Pending.pop_back();
      continue;
    }
    auto [From, To, Known, Value] = Pending.pop_back_val();
    if (To == Join || Dominators.dominates(To, Test)) {
      Found.Exits.emplace_back(From, To);
      continue;
    }
    Found.Inside.insert(To);
    for (const PHINode &Phi : To->phis()) {
      if (!isSelector(Phi)) continue;
      const llvm::Value *Incoming = Phi.getIncomingValueForBlock(From);
      if (Incoming == Known || isa<ConstantInt>(Incoming)) {
        if (Incoming != Known) Value = cast<ConstantInt>(Incoming);
        Known = &Phi;
        break;
      }
      if (Known == &Phi) Known = nullptr;
    }
    const bool IsDecided = Known && selectorOf(*To) == Known;
    for (Block Next : successorsOf(To))
      if (!IsDecided || Next == successorFor(*To->getTerminator(), Value))
        Pending.emplace_back(To, Next, Known, Value);
  }
  return Found;
}

} // namespace unfence
