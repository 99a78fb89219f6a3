// Gives the sites of several builds of a program one numbering, so that one search serves them all.
#ifndef UNFENCE_UTILS_COMPILE_SHAREDSITES_H
#define UNFENCE_UTILS_COMPILE_SHAREDSITES_H

#include "passes/records/ProgramInfo.h"

namespace unfence {

/// Appends the sites that `All` lacks, and returns the number in `All` of each of `Added`. A site
/// is pinned if any build pins it, or if the builds give it different orders.
std::vector<SiteId> shareSites(std::vector<SiteInfo> &All, const std::vector<SiteInfo> &Added);

} // namespace unfence

#endif
