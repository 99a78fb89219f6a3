// Finds the registers that matter. The rest are dead, or are back-off counters: once yields and
// pauses are gone, such a counter decides only how long a sleep, or code with no effect, runs.
#include "passes/lowering/EdgeMarkers.h"
#include "passes/lowering/Steps.h"

#include "llvm/ADT/PostOrderIterator.h"
#include "llvm/Analysis/CFG.h"
#include "llvm/Analysis/IteratedDominanceFrontier.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/Analysis/PostDominators.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/PatternMatch.h"

using namespace llvm;

namespace unfence::lowering {

/// Loads count, since they can race, and so does arithmetic that can trap.
static bool hasEffect(const Instruction &I) {
  if (isa<PHINode, BranchInst, SwitchInst>(I) || I.isDebugOrPseudoInst() || isAddressHook(I) ||
      isEdgeMarker(I) || calls(I, "__unfence_sleep"))
    return false;
  return I.mayReadOrWriteMemory() || !isSafeToSpeculativelyExecute(&I);
}

/// Whether `V` goes up or down by one in each iteration.
static bool isUnitCounter(const Loop &L, Value *V) {
  using namespace PatternMatch;
  const BasicBlock *Latch = L.getLoopLatch();
  const auto Unit = m_CombineOr(m_One(), m_AllOnes());
  return Latch && any_of(L.getHeader()->phis(), [&](const PHINode &Phi) {
           Value *Next = Phi.getIncomingValueForBlock(Latch);
           return (V == &Phi || V == Next) && (match(Next, m_Add(m_Specific(&Phi), Unit)) ||
                                               match(Next, m_Sub(m_Specific(&Phi), Unit)));
         });
}

/// Whether `V` is the same in each iteration.
static bool isFixedIn(const Loop &L, const Value *V, unsigned Depth = 4) {
  if (L.isLoopInvariant(V)) return true;
  const auto *I = cast<Instruction>(V);
  return Depth > 0 && !isa<PHINode>(I) && !hasEffect(*I) &&
         all_of(I->operands(), [&](const Value *Part) { return isFixedIn(L, Part, Depth - 1); });
}

/// Whether this block leaves the loop when a counter comes to a limit, which it must.
static bool exitsOnCount(const Loop &L, const BasicBlock *Block) {
  const auto *Exit = Block ? dyn_cast<BranchInst>(Block->getTerminator()) : nullptr;
  if (!Exit || !Exit->isConditional() || !L.isLoopExiting(Block)) return false;
  const auto *Test = dyn_cast<ICmpInst>(Exit->getCondition());
  if (!Test) return false;
  // An unsigned `i <= n` can hold for every `i`. A signed one cannot without overflow.
  const CmpInst::Predicate Stays =
      L.contains(Exit->getSuccessor(0)) ? Test->getPredicate() : Test->getInversePredicate();
  if (Stays == CmpInst::ICMP_ULE || Stays == CmpInst::ICMP_UGE) return false;
  Value *Left = Test->getOperand(0);
  Value *Right = Test->getOperand(1);
  return (isUnitCounter(L, Left) && isFixedIn(L, Right)) ||
         (isUnitCounter(L, Right) && isFixedIn(L, Left));
}

InstructionSet findRelevantInstructions(Function &F, const LoopInfo &Loops) {
  InstructionSet Relevant;
  SmallVector<Instruction *> Pending;
  const auto Mark = [&](Instruction *I) {
    if (I && Relevant.insert(I).second) Pending.push_back(I);
  };

  // Running for ever is an effect, so it matters whether a cycle that may do so goes on.
  ReversePostOrderTraversal<const Function *> Order(&F);
  const bool Irreducible = containsIrreducibleCFG<const BasicBlock *>(Order, Loops);
  for (Instruction &I : instructions(F))
    if (hasEffect(I) || (Irreducible && I.isTerminator())) Mark(&I);
  for (const Loop *L : Loops.getLoopsInPreorder()) {
    if (exitsOnCount(*L, L->getHeader()) || exitsOnCount(*L, L->getLoopLatch())) continue;
    SmallVector<BasicBlock *> Deciding;
    L->getExitingBlocks(Deciding);
    L->getLoopLatches(Deciding);
    for (BasicBlock *Block : Deciding) Mark(Block->getTerminator());
  }

  PostDominatorTree PostDominators(F);
  // Post-dominance says nothing about the branches of a cycle that has no way out.
  for (BasicBlock *End : PostDominators.roots())
    if (!succ_empty(End))
      for (BasicBlock *Block : depth_first(End)) Mark(Block->getTerminator());

  SmallPtrSet<BasicBlock *, 32> Reached;
  while (!Pending.empty()) {
    SmallPtrSet<BasicBlock *, 32> NewlyReached;
    const auto Reach = [&](BasicBlock *Block) {
      if (Reached.insert(Block).second) NewlyReached.insert(Block);
    };
    while (!Pending.empty()) {
      Instruction *I = Pending.pop_back_val();
      Reach(I->getParent());
      for (Value *Operand : I->operands()) Mark(dyn_cast<Instruction>(Operand));
      if (auto *Phi = dyn_cast<PHINode>(I))
        for (BasicBlock *From : Phi->blocks()) Mark(From->getTerminator());
    }
    // A block's post-dominance frontier holds the branches that decide whether it runs.
    ReverseIDFCalculator Frontier(PostDominators);
    Frontier.setDefiningBlocks(NewlyReached);
    SmallVector<BasicBlock *> Deciding;
    Frontier.calculate(Deciding);
    for (BasicBlock *Block : Deciding) Mark(Block->getTerminator());
  }
  return Relevant;
}

} // namespace unfence::lowering
