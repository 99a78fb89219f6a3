// Checks or relaxes an instrumented shared object: the runtime's entry point.
#ifndef UNFENCE_RUNTIME_MACHINE_RUN_H
#define UNFENCE_RUNTIME_MACHINE_RUN_H

#include "checker/base/Results.h"

#include <string>
#include <variant>
#include <vector>

namespace unfence {

/// See `OtherBuild` in the checker.
struct OtherObject {
  std::string SharedObject, Suffix;
  std::function<std::vector<UncheckedCode>(const Coverage &)> FindUnchecked;
  std::string IfHopeless{};
};

/// Loads the shared object and runs all its checks, or its `main` if it has none. The executable
/// must export the `__unfence_*` symbols; linking the `UnfenceRuntime` target arranges that.
[[nodiscard]] std::variant<SearchResult, UsageError>
run(const std::string &SharedObject, Goal What, const std::vector<Site> &Sites,
    const Settings &Options, const std::vector<OtherObject> &Others = {});

/// Likewise, but runs just one execution. See `repeat` in the checker.
[[nodiscard]] std::variant<SearchResult, UsageError> runAgain(const std::string &SharedObject,
                                                              const ReplayScript &Saved,
                                                              const std::vector<Site> &Sites,
                                                              const Settings &Options);

} // namespace unfence

#endif
