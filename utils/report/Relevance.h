// Chooses the steps of a trace that a reader needs.
#ifndef UNFENCE_UTILS_REPORT_RELEVANCE_H
#define UNFENCE_UTILS_REPORT_RELEVANCE_H

#include "checker/Result.h"

#include <span>

namespace unfence {

/// Parallel to the trace. Always has the culprits, and the write that each chosen read saw.
std::vector<bool> stepsThatMatter(const std::vector<TraceStep> &Trace,
                                  std::span<const SiteId> About);

} // namespace unfence

#endif
