// Notices where the program could tell that an allocation had taken the address of a freed block.
#ifndef UNFENCE_RUNTIME_MACHINE_ADDRESSWATCH_H
#define UNFENCE_RUNTIME_MACHINE_ADDRESSWATCH_H

#include "checker/base/Value.h"
#include "runtime/machine/ReusePlan.h"
#include "runtime/state/Thread.h"

#include <optional>

namespace unfence {

class Machine;

/// An execution with reuse runs just like one without, up to where the program compares the two
/// addresses, or orders or hashes both. So reuse is explored only for a pair of blocks that some
/// execution has treated in that way, and of which one could have been freed before the other was
/// allocated. Each new pair restarts the exploration.
class AddressWatch {
public:
  AddressWatch(Machine &M, ReusePlan &Plan) : M(M), Plan(Plan) {}

  /// The program tests whether two different words are equal.
  void compare(uint64_t Left, uint64_t Right);
  /// A compare-exchange found another value than it expected.
  void compareWide(Value Left, Value Right);
  /// The program asks which of two words is the lower.
  void order(uint64_t Left, uint64_t Right);
  /// The program computes with the bits of a word.
  void inspect(uint64_t Word);
  /// Just after the block is freed.
  void noteFree(const HeapBlock &Home);

  /// Whether the plan lacks something. `extendPlan` adds it.
  [[nodiscard]] bool hasNews() const { return Next.has_value(); }
  void extendPlan();
  void beginExploration();

private:
  [[nodiscard]] const HeapBlock *blockOf(uint64_t Word) const;
  [[nodiscard]] bool isAllocatedBefore(const HeapBlock &Block, RecordRef Free) const;
  void relate(const HeapBlock &Old, const HeapBlock &New, bool SameOffset);
  void want(const HeapBlock &Old, const HeapBlock &Allocation);
  void remember(AddressUse Use);
  template <typename Fn> void forEachUse(Fn Visit) const;
  ReusePlan &next() { return Next ? *Next : Next.emplace(Plan); }

  Machine &M;
  ReusePlan &Plan;
  std::optional<ReusePlan> Next;
  /// Blocks are about to move, so no more pairs are of use.
  bool Moves = false;
  /// Of the blocks that this long run has freed.
  std::set<uint64_t> FreedSizes;
};

} // namespace unfence

#endif
