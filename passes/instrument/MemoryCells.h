// Divides plain memory into cells, so that a load can be matched with the stores that it may read.
#ifndef UNFENCE_PASSES_INSTRUMENT_MEMORYCELLS_H
#define UNFENCE_PASSES_INSTRUMENT_MEMORYCELLS_H

#include "passes/instrument/UserCalls.h"

namespace unfence {

/// A type with the index of a field, or a variable with 0. Null is all memory that has no name.
using MemoryCell = std::pair<const void *, unsigned>;

struct Pointee {
  llvm::SmallSetVector<MemoryCell, 2> Cells;
  /// False if only the running thread can reach it.
  bool IsShared = false;
};

class MemoryCells {
public:
  explicit MemoryCells(UserCalls &Calls) : Calls(Calls) {}

  Pointee pointeeOf(const llvm::Value *Address);

private:
  /// Where a pointer may come from, through phis, calls and parameters.
  struct Origins {
    /// The cells for an access to all of it, and the private variables that it may point into.
    llvm::SmallSetVector<MemoryCell, 2> Whole, Private;
    bool IsShared = false;
  };

  const Origins &originsOf(const llvm::Value *Base);
  /// Returns false if the value has no sources that can be followed.
  bool addSources(const llvm::Value *Pointer, llvm::SmallVectorImpl<const llvm::Value *> &Sources);
  bool isPrivate(const llvm::Value *Variable);
  bool escapes(const llvm::Value *Pointer);

  UserCalls &Calls;
  std::map<const llvm::Value *, Origins> KnownOrigins;
  llvm::DenseMap<const llvm::Value *, bool> Escaping;
};

} // namespace unfence

#endif
