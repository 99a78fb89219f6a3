// Works out the edits that give an operation each of its other orders.
#ifndef UNFENCE_PASSES_RECORDER_REWRITES_H
#define UNFENCE_PASSES_RECORDER_REWRITES_H

#include "passes/recorder/Operations.h"

namespace unfence {

/// What the code around an operation allows.
struct Surroundings {
  bool ValueIsUsed = true;
  /// Whether it is a whole statement that its block can do without.
  bool IsRemovable = false;
  bool HasStdatomic = false;
};

/// The failure order of a compare-exchange that names one order.
constexpr MemoryOrder derivedFailureOrder(MemoryOrder Order) {
  if (Order == MemoryOrder::AcqRel) return MemoryOrder::Acquire;
  return Order == MemoryOrder::Release ? MemoryOrder::Relaxed : Order;
}

/// Fills the record's rewrites, or else its obstacle.
void addRewrites(const SourceOperation &Source, const Surroundings &Around, SourceText &Text,
                 OperationRecord &Record);

} // namespace unfence

#endif
