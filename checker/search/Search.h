// Runs all the checks of a program, and searches for the cheapest orders that pass them.
#ifndef UNFENCE_CHECKER_SEARCH_SEARCH_H
#define UNFENCE_CHECKER_SEARCH_SEARCH_H

#include "checker/base/Results.h"
#include "checker/verify/Harness.h"

#include <variant>
#include <vector>

namespace unfence {

[[nodiscard]] std::variant<SearchResult, UsageError>
search(Harness &Code, Goal What, const std::vector<Site> &Sites, const Settings &Options);

/// Runs one execution under the script's orders and model. The verdict is never `Verified`: if the
/// execution cannot be repeated or no longer fails, it is `Inconclusive` and says which.
[[nodiscard]] std::variant<SearchResult, UsageError>
repeat(Harness &Code, const ReplayScript &Saved, const std::vector<Site> &Sites, Settings Options);

} // namespace unfence

#endif
