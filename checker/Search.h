// Runs all the checks of a program, and searches for the cheapest orders that pass them.
#ifndef UNFENCE_CHECKER_SEARCH_H
#define UNFENCE_CHECKER_SEARCH_H

#include "checker/Harness.h"
#include "checker/Result.h"

#include <variant>
#include <vector>

namespace unfence {

[[nodiscard]] std::variant<Report, UsageError>
search(Harness &Code, Goal What, const std::vector<Site> &Sites, const Settings &Options);

} // namespace unfence

#endif
