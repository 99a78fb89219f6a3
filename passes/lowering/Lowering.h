// The steps of instrumentation that follow the replacement of atomics by hooks.
#ifndef UNFENCE_PASSES_LOWERING_LOWERING_H
#define UNFENCE_PASSES_LOWERING_LOWERING_H

#include <cstdint>

namespace llvm {
class Function;
class Instruction;
class Module;
class Value;
} // namespace llvm

namespace unfence {

/// Numbers instructions for reports.
class PointSource {
public:
  virtual ~PointSource() = default;
  /// The point of an instruction, which accesses `Address` if that is not null.
  /// `abi::CallerPoint` if none of its inlined frames is the user's.
  virtual uint32_t pointFor(const llvm::Instruction &I, const llvm::Value *Address) = 0;
  /// False for the standard library, the support library and unfence's own headers.
  virtual bool isUserCode(const llvm::Function &F) = 0;
};

/// Takes a whole program, support library included, whose atomic instructions are already calls
/// of hooks, and makes it obey the rest of `runtime/abi/Abi.h`.
void lowerToRuntime(llvm::Module &M, PointSource &Points, uint32_t NumEdges);

} // namespace unfence

#endif
