// Allocates and frees the program's blocks, and gives a freed address back where that could matter.
#ifndef UNFENCE_RUNTIME_MACHINE_HEAP_H
#define UNFENCE_RUNTIME_MACHINE_HEAP_H

#include "runtime/machine/ReusePlan.h"
#include "runtime/state/Thread.h"

#include <unordered_map>
#include <vector>

namespace unfence {

class Machine;

/// Each allocation gets a new address, so that a use after free shows. If the plan lets it, it may
/// instead take a freed one. That is a choice, and then an acquire of what the `free` released:
/// the one edge that C and C++ promise (C11 7.22.3, [new.delete.dataraces]).
class Heap {
public:
  Heap(Machine &M, const ReusePlan &Plan) : M(M), Plan(Plan) {}

  /// For the support library's own records. The address is always new.
  uintptr_t allocate(uint64_t Size, uint64_t Align);
  /// For the program.
  uintptr_t allocateOrReuse(uint64_t Size, uint64_t Align);
  void free(uintptr_t Address);

  void beginLongRun() {
    Freed.clear();
    HasFreed = false;
  }
  /// As in `Stepper`.
  [[nodiscard]] bool hasFreed() const { return HasFreed; }

private:
  [[nodiscard]] uintptr_t nextAddress(uint64_t Align) const;
  const HeapBlock *takePlanned(uint64_t Size, uint64_t Align);
  const HeapBlock *takeRecent(uint64_t Size, uint64_t Align);
  Action &beginHandOver(ActionKind Kind, uintptr_t Address);
  void offer(uintptr_t Address);
  bool claim(uintptr_t Address);

  Machine &M;
  const ReusePlan &Plan;
  /// In a long run, the addresses on offer for each size, oldest first.
  std::unordered_map<uint64_t, std::vector<uintptr_t>> Freed;
  bool HasFreed = false;
};

/// Shows the events that pass an address on as the free and the allocation that they stand for.
void nameHandOvers(ViolationTrace &Failure);

} // namespace unfence

#endif
