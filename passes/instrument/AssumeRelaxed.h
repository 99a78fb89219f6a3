// Turns the plain accesses that the user names into relaxed atomics.
#ifndef UNFENCE_PASSES_INSTRUMENT_ASSUMERELAXED_H
#define UNFENCE_PASSES_INSTRUMENT_ASSUMERELAXED_H

#include "passes/instrument/DebugFiles.h"
#include "passes/instrument/Instrument.h"

namespace unfence {

/// Marks the accesses that became atomic. They have no order in the source, so they are no sites.
constexpr const char *AssumedMetadata = "unfence.assumed";

/// Fails if a name matches no access.
llvm::Error assumeRelaxed(llvm::Module &M, const InstrumentOptions &Options, DebugFiles &Files);

} // namespace unfence

#endif
