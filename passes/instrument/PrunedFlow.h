// A function's control flow, without exceptions and the paths that can only fail.
#ifndef UNFENCE_PASSES_INSTRUMENT_PRUNEDFLOW_H
#define UNFENCE_PASSES_INSTRUMENT_PRUNEDFLOW_H

#include "llvm/ADT/SetVector.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/Instructions.h"

namespace unfence {

/// With the failing paths left in, an `assert` would decide all the code that follows it.
class PrunedFlow {
public:
  using Block = const llvm::BasicBlock *;
  using Blocks = llvm::SmallSetVector<Block, 2>;

  /// A path with an instruction that `Synchronises` does more than fail.
  PrunedFlow(llvm::Function &F, llvm::function_ref<bool(const llvm::Instruction &)> Synchronises);

  bool isLive(Block B) const { return Facts.contains(B); }
  const Blocks &successorsOf(Block B) const { return factsOf(B).Successors; }
  const Blocks &predecessorsOf(Block B) const { return factsOf(B).Predecessors; }
  /// The blocks whose branches decide directly whether this one runs.
  const Blocks &decidersOf(Block B) const { return factsOf(B).Deciders; }

  /// What runs from one edge out of a test until it meets the test's other ways, or comes round a
  /// loop to where it has been.
  struct Region {
    Blocks Inside;
    /// The edges that leave it, each as its two blocks. It may also end with a return.
    llvm::SmallVector<std::pair<Block, Block>> Exits;
  };
  Region regionOf(Block Test, Block Target) const;

private:
  struct BlockFacts {
    Blocks Successors, Predecessors, Deciders;
    /// Its immediate post-dominator. Null for the function's end.
    Block Join = nullptr;
    /// In a post-order of the reversed graph, from 1.
    unsigned Number = 0;
  };

  const BlockFacts &factsOf(Block B) const {
    auto It = Facts.find(B);
    return It == Facts.end() ? None : It->second;
  }
  void findJoins(const llvm::Function &F);
  void numberBackwards(Block B, std::vector<Block> &Order);
  Block commonJoin(Block A, Block B) const;

  llvm::DenseMap<Block, BlockFacts> Facts;
  BlockFacts None;
  llvm::DominatorTree Dominators;
};

} // namespace unfence

#endif
