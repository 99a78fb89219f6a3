// Works out which orders the code that no check ran could rely on.
#ifndef UNFENCE_PASSES_RECORDS_RELIANCE_H
#define UNFENCE_PASSES_RECORDS_RELIANCE_H

#include "checker/base/Coverage.h"
#include "passes/records/ProgramInfo.h"

namespace unfence {

/// In source order. More coverage never makes a need stronger, unless it adds code that ran.
[[nodiscard]] std::vector<UncheckedCode> findUncheckedCode(const ProgramInfo &Program,
                                                           const Coverage &Ran);

/// The outcomes of the tests that ran beside another thread, other than those that only assert,
/// abort or throw.
struct BranchCount {
  uint64_t Taken = 0, Total = 0;
};
[[nodiscard]] BranchCount countBranches(const ProgramInfo &Program, const Coverage &Ran);

} // namespace unfence

#endif
