// Ties atomic instructions to the orders in the source that govern them.
#ifndef UNFENCE_PASSES_INSTRUMENT_SITETABLE_H
#define UNFENCE_PASSES_INSTRUMENT_SITETABLE_H

#include "passes/instrument/Atomics.h"
#include "passes/instrument/DebugFiles.h"

namespace unfence {

/// Fills the sites and file hashes of `Info`, and the site of each access that has one. A site is
/// left unpinned only if its rewrites change the order of exactly the accesses tied to it.
void tieToSites(std::vector<AtomicAccess> &Accesses, std::vector<SourceRecord> Records,
                DebugFiles &Files, ProgramInfo &Info);

} // namespace unfence

#endif
