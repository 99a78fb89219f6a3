// Placeholder until the analysis lands.
#include "passes/records/Reliance.h"

namespace unfence {

std::vector<UncheckedCode> findUncheckedCode(const ProgramInfo &, const Coverage &) { return {}; }
BranchCount countBranches(const ProgramInfo &, const Coverage &) { return {}; }

} // namespace unfence
