// Instruments a module: ties its atomics to sites and makes it call the runtime.
#ifndef UNFENCE_PASSES_INSTRUMENT_INSTRUMENT_H
#define UNFENCE_PASSES_INSTRUMENT_INSTRUMENT_H

#include "passes/records/ProgramInfo.h"

#include "llvm/Support/Error.h"

#include <functional>

namespace llvm {
class Module;
} // namespace llvm

namespace unfence {

struct AtomicAccess;
class DebugFiles;

/// The function attribute that marks the support library.
constexpr const char *SupportAttribute = "unfence-support";
/// The function attribute that marks code which the Clang plugin never saw.
constexpr const char *SourcelessAttribute = "unfence-sourceless";

struct InstrumentOptions {
  bool VolatileAsRelaxed = false;
  /// Each a `FILE:LINE`, or the name of a variable or field.
  std::vector<std::string> AssumeRelaxed;
  /// Called when the atomics have their sites, and before any point has a number. It may renumber
  /// the sites, and add points.
  std::function<void(std::vector<AtomicAccess> &, DebugFiles &, ProgramInfo &)> OnceTied{};
};

/// To be called on each input before it is linked with others.
void markIfSourceless(llvm::Module &M);

/// Has every verdict on a program that includes `M` state the clause.
void addAssumption(llvm::Module &M, llvm::StringRef Clause);

/// No LLVM pass may have run on a module that the Clang plugin saw.
llvm::Expected<ProgramInfo> instrument(llvm::Module &M, const InstrumentOptions &Options);

} // namespace unfence

#endif
