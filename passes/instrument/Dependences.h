// Builds the graph of `CodeMap::Nodes`: which atomics each value comes from, and each block runs.
#ifndef UNFENCE_PASSES_INSTRUMENT_DEPENDENCES_H
#define UNFENCE_PASSES_INSTRUMENT_DEPENDENCES_H

#include "passes/instrument/MemoryCells.h"
#include "passes/instrument/PrunedFlow.h"
#include "passes/records/CodeMap.h"

namespace unfence {

/// The index in `CodeMap::Atomics` of each instruction there.
using AtomicIndices = llvm::DenseMap<const llvm::Instruction *, uint32_t>;

/// Nodes are made on demand. Until `finish`, some lack their successors.
class Dependences {
public:
  Dependences(UserCalls &Calls, const AtomicIndices &Atomics, CodeMap &Code);

  const PrunedFlow &flowOf(const llvm::Function &F);
  /// Whether a branch or value decides anything that another thread or the client can notice.
  /// A back-off counter does not.
  bool matters(const llvm::Instruction &I) const;

  /// The atomics whose results flow into a value.
  NodeId sourcesOf(const llvm::Value *V) { return nodeFor(Kind::Sources, V, true); }
  /// Those that decide whether a block runs.
  NodeId guardsOf(const llvm::BasicBlock *Block) { return nodeFor(Kind::Guards, Block, true); }
  /// Those whose results flow into the effects of a block.
  NodeId inputsOf(const llvm::BasicBlock *Block) { return nodeFor(Kind::Inputs, Block, true); }
  /// What a block or function does, with its callees.
  NodeId effectsOf(const llvm::Value *Code) { return nodeFor(Kind::Effects, Code); }
  /// What can run before an instruction, or from it on, in its function and in the callers.
  NodeId before(const llvm::Instruction *I) { return nodeFor(Kind::Before, I); }
  NodeId from(const llvm::Instruction *I) { return nodeFor(Kind::From, I); }

  void finish();

private:
  enum class Kind : uint8_t { Sources, Guards, Inputs, Effects, Before, From, Contents };
  /// A kind, its subject, and whether to go on from a parameter to every caller. That is wrong for
  /// a function that was entered through one call, whose arguments are followed instead.
  /// For `Contents`, the last two are a `MemoryCell`.
  using Key = std::tuple<Kind, const void *, unsigned>;
  using NodeList = llvm::SmallVector<NodeId, 8>;

  NodeId nodeFor(Kind What, const void *Subject, unsigned Ascends = 0);
  void findSynchronisingFunctions();
  void indexWrites(const llvm::Instruction &I);
  void findWhatMatters();
  bool isOnlyAsserted(const llvm::Instruction &I, unsigned Depth = 6);
  bool hasEffect(const llvm::Instruction &I);

  void addEffects(const llvm::Instruction &I, NodeList &Next);
  void addOwnEffects(const llvm::Instruction &I, NodeList &Next);
  void addSources(const llvm::Value &V, bool Ascends, NodeList &Next);
  void addOperands(const llvm::Instruction &I, bool Ascends, NodeList &Next);
  void addContents(const llvm::Value *Address, NodeList &Next);
  void addDecision(const llvm::BasicBlock &Block, bool Ascends, NodeList &Next);
  void addGuards(const llvm::BasicBlock &Block, bool Ascends, NodeList &Next);
  void addInputs(const llvm::BasicBlock &Block, bool Ascends, NodeList &Next);
  void addBefore(const llvm::Instruction &I, NodeList &Next);
  void addFrom(const llvm::Instruction &I, NodeList &Next);
  void addWritten(MemoryCell Cell, NodeList &Next);

  UserCalls &Calls;
  const AtomicIndices &Atomics;
  CodeMap &Code;
  MemoryCells Memory;
  std::map<const llvm::Function *, PrunedFlow> Flows;
  llvm::DenseSet<const llvm::Function *> Synchronising;
  llvm::DenseMap<MemoryCell, llvm::SmallVector<const llvm::Instruction *, 2>> Writes;
  /// The cells whose address is kept in memory, so that an access with no name may be to them.
  llvm::SetVector<MemoryCell> Exposed;
  llvm::DenseMap<Key, NodeId> Known;
  std::vector<std::pair<Key, NodeId>> Unfinished;
  /// The first nodes to be made are exactly those that some effect depends on.
  size_t NumMattering = 0;
};

} // namespace unfence

#endif
