// Builds the `CodeMap` of a program, and marks the edges that tell what of it ran.
#ifndef UNFENCE_PASSES_INSTRUMENT_MAPCODE_H
#define UNFENCE_PASSES_INSTRUMENT_MAPCODE_H

#include "passes/instrument/Atomics.h"
#include "passes/instrument/MergedOutline.h"
#include "passes/lowering/Lowering.h"

namespace unfence {

/// Its steps come between those of `instrument`, in this order.
class CodeMapper {
public:
  /// Before any inlining.
  CodeMapper(llvm::Module &M, std::vector<SourceRecord> &Records, DebugFiles &Files,
             PointSource &Points, ProgramInfo &Info);

  /// Once the atomics have their sites and points, and before they are replaced.
  void mapBranches(llvm::ArrayRef<AtomicAccess> Accesses, llvm::ArrayRef<uint32_t> AccessPoints);

  /// Last, so that the numbers of all other points do not depend on the map.
  void addPoints();

private:
  FieldSet fieldsOf(const AtomicAccess &Access, uint32_t Index);

  llvm::Module &M;
  DebugFiles &Files;
  PointSource &Points;
  ProgramInfo &Info;
  CodeMap &Code;
  bool HasSource;
  MergedOutline Outline;
  /// By test.
  std::vector<PointInfo> TestPoints;
};

} // namespace unfence

#endif
