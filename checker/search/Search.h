// Runs all the checks of a program, and searches for the cheapest orders that pass them.
#ifndef UNFENCE_CHECKER_SEARCH_SEARCH_H
#define UNFENCE_CHECKER_SEARCH_SEARCH_H

#include "checker/base/Results.h"
#include "checker/verify/Harness.h"

#include <variant>
#include <vector>

namespace unfence {

/// The same source compiled in another way, such as with `NDEBUG`. All builds number their sites
/// alike, and no two share the number of a point.
struct OtherBuild {
  Harness *Code = nullptr;
  /// Follows the name of each of its checks.
  std::string Suffix;
  /// As in `Settings`, for this build's code and coverage.
  std::function<std::vector<UncheckedCode>(const Coverage &)> FindUnchecked;
  /// If not empty, a check of this build that no orders can pass is dropped, and its verdict in the
  /// first build assumes this.
  std::string IfHopeless{};
};

/// The orders must pass the checks of every build. The edges in the result are those of `Code`.
[[nodiscard]] std::variant<SearchResult, UsageError>
search(Harness &Code, Goal What, const std::vector<Site> &Sites, const Settings &Options,
       std::span<const OtherBuild> Others = {});

/// Runs one execution under the script's orders and model. The verdict is never `Verified`: if the
/// execution cannot be repeated or no longer fails, it is `Inconclusive` and says which.
[[nodiscard]] std::variant<SearchResult, UsageError>
repeat(Harness &Code, const ReplayScript &Saved, const std::vector<Site> &Sites, Settings Options);

} // namespace unfence

#endif
