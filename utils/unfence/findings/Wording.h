// The sentences that every format of the report shares.
#ifndef UNFENCE_UTILS_FINDINGS_WORDING_H
#define UNFENCE_UTILS_FINDINGS_WORDING_H

#include "utils/unfence/findings/Report.h"

namespace unfence {

/// `store on 'ready'`, `fence`.
std::string describeSite(const SiteInfo &Site);

/// `store on 'ready' can be release instead of seq_cst`.
std::string describeSuggestion(const Report &Found, const Suggestion &Change);

/// `x86-64: xchg → mov`, for each target whose instructions change. Never empty.
std::vector<std::string> describeGains(const Report &Found, const Suggestion &Change);

/// `2 operations can be weakened`.
std::string describeChanges(const Report &Found, size_t NumSuggestions);

/// The model, spec and bound of a verdict.
std::string describeScope(const Report &Found, const CheckResult &Check);

/// What a verified check rests on besides its bound: long runs, windows and branches, a line each.
std::vector<std::string> describeEvidence(const Report &Found, const CheckResult &Check);

} // namespace unfence

#endif
