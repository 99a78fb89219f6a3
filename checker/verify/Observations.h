// Gathers what a closed program observes, over all its complete executions.
#ifndef UNFENCE_CHECKER_VERIFY_OBSERVATIONS_H
#define UNFENCE_CHECKER_VERIFY_OBSERVATIONS_H

#include "checker/verify/Harness.h"

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace unfence {

/// `Action::Expected` of an `Observe` action.
enum class Observed : uint8_t {
  Datum,    ///< A part of the outcome.
  Possible, ///< A condition that must hold in some execution.
  /// From here on the client runs on the specs (1) or on the implementation (0). Every execution of
  /// the first kind is explored before any of the second.
  Side,
};

class Observations {
public:
  /// Returns why the execution is wrong, if it has an outcome that the specs do not.
  [[nodiscard]] std::optional<Fault> add(const Graph &G, const Harness &Code);

  /// A condition that was meant to be possible, and held in no execution.
  [[nodiscard]] std::optional<ViolationTrace> impossible() const;
  /// The sites that ran on the side of the specs.
  [[nodiscard]] const std::set<SiteId> &specSites() const { return SpecSites; }
  [[nodiscard]] std::vector<ObservedOutcome> outcomes() const;

private:
  using Values = std::vector<std::pair<std::string, int64_t>>;

  std::map<Values, uint64_t> Counts;
  std::set<Values> OfSpecs;
  std::set<SiteId> SpecSites;
  /// By label.
  std::map<std::string, std::pair<bool, PointId>> Possible;
};

} // namespace unfence

#endif
