// Finds the atomic operations of a module, and replaces them by hooks.
#ifndef UNFENCE_PASSES_INSTRUMENT_ATOMICS_H
#define UNFENCE_PASSES_INSTRUMENT_ATOMICS_H

#include "checker/base/Order.h"
#include "runtime/abi/Abi.h"

#include "llvm/IR/ValueHandle.h"

#include <string>

namespace unfence {

/// An atomic instruction, or a call of an `__atomic_*` library function. Its operands follow
/// replacements, since they may be the results of other atomics.
struct AtomicAccess {
  llvm::Instruction *At = nullptr;
  Operation Op = Operation::Load;
  llvm::WeakTrackingVH Address; ///< Null for a fence.
  uint64_t Size = 0;
  /// The `__ATOMIC_*` values as compiled. Only a library call's may be variables.
  llvm::WeakTrackingVH Order;
  llvm::WeakTrackingVH FailureOrder;
  RmwOp Rmw = RmwOp::Exchange;
  /// Whether it is a library call that passes values through memory.
  bool IsGeneric = false;
  /// Whether libatomic performs it on an object of any alignment.
  bool MayBeUnaligned = false;
  /// Whether it is a library call that returns the value it wrote.
  bool ReturnsNew = false;
  /// Whether it orders only against signal handlers.
  bool IsThreadLocal = false;
  /// Why the runtime cannot perform it, if it cannot.
  std::string Unsupported;
  /// Set if it is the marker of a relaxed fence, and not empty if that fence is only on offer.
  std::optional<std::string> Marker;
  /// Names the template instance that it belongs to, if its site is in a template.
  std::string Instance;
  /// Its failure order is the next site.
  std::optional<SiteId> Site;
};

std::vector<AtomicAccess> findAtomics(llvm::Module &M);

/// Nothing if the value is null, a variable or no order.
std::optional<MemoryOrder> constantOrder(const llvm::Value *Order);

/// Erases the instruction.
void replaceByHook(const AtomicAccess &Access, uint32_t Point);

} // namespace unfence

#endif
