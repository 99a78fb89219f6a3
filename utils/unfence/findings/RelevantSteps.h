// Chooses the steps of a trace that a reader needs.
#ifndef UNFENCE_UTILS_FINDINGS_RELEVANTSTEPS_H
#define UNFENCE_UTILS_FINDINGS_RELEVANTSTEPS_H

#include "checker/base/Results.h"

#include <span>

namespace unfence {

/// Parallel to the trace. Always has the culprits, and the write that each chosen read saw.
std::vector<bool> stepsThatMatter(const std::vector<TraceStep> &Trace,
                                  std::span<const SiteId> About);

} // namespace unfence

#endif
