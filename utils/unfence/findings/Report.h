// Everything that one command found, and the suggestions that follow from it.
#ifndef UNFENCE_UTILS_FINDINGS_REPORT_H
#define UNFENCE_UTILS_FINDINGS_REPORT_H

#include "checker/base/Results.h"
#include "checker/models/Models.h"
#include "passes/costs/Costs.h"
#include "passes/records/OrderChange.h"
#include "passes/records/ProgramInfo.h"

#include <span>
#include <string>
#include <vector>

namespace unfence {

/// An execution that a report shows.
struct ShownExecution {
  const ViolationTrace *Failure = nullptr;
  /// If it is why an order is needed: which order, and the reason.
  size_t Site = 0;
  const Reason *Why = nullptr;
};

struct Report {
  Goal What = Goal::Check;
  Settings Options;
  std::vector<TargetId> Targets;
  /// What the options made every verdict rest on, each a clause.
  std::vector<std::string> Assumptions;
  ProgramInfo Program;
  SearchResult Result;
  /// Why the command ended early, where no single check says so.
  std::string Reason;
  /// Of `replay`: how this run differs from the recorded one, or from the code as written.
  std::vector<std::string> Notes;
  bool Replayed = false;
  /// Of `explain`: the sites that were asked about.
  std::optional<std::vector<size_t>> Focus;

  /// Whether other orders were looked for.
  bool searched() const { return What != Goal::Check; }
  /// Whether some order gets stronger. A part of such an answer is not known to be correct.
  bool onlyTogether() const;
  /// The sites that reports show: all but the fences that were offered and not taken.
  std::vector<size_t> listedSites() const;
  /// The violations, or else the reasons, of the sites in focus if there is one.
  std::vector<ShownExecution> shownExecutions() const;
  /// As written, unless everything was verified.
  MemoryOrder suggested(size_t Site) const;
  bool exercised(size_t Site) const;
  /// The unchecked code without which the site's order would be weaker.
  std::vector<const UncheckedCode *> withheldFor(size_t Site) const;
  std::span<const unfence::Reason> reasons(size_t Site) const;
  const PointInfo &point(PointId Id) const;
  /// The innermost frame in the user's code, or an empty one.
  const Frame &frame(PointId Id) const;
  std::vector<std::string> assumptionsOf(const CheckResult &Check) const;
};

/// One operation, which for a compare-exchange is two sites, with its orders before and after.
struct Suggestion : OrderChange {
  const SiteInfo *Site = nullptr;
  /// Null if the text cannot be edited; `Obstacle` then says why, as a clause.
  const Rewrite *Fix = nullptr;
  std::string Obstacle;

  std::span<const TextEdit> edits() const { return Fix ? Fix->Edits : std::span<const TextEdit>(); }
};

/// The operations whose orders change, in source order. They point into `Found`.
std::vector<Suggestion> suggestionsOf(const Report &Found);

struct CostTotal {
  uint64_t Before = 0, After = 0;
};

/// Summed over the exercised operations, each counted once however often it runs.
CostTotal totalCost(const Report &Found, TargetId Target);

/// How the target's instructions change. Empty if they do not.
std::string describeChange(const Suggestion &Change, TargetId Target);

/// Has the message of each violation name the variable that was read before it was initialised.
void nameUnsetReads(Report &Found);

std::string_view toolVersion();

std::string_view nameOf(Goal What);
std::string_view nameOf(Verdict Outcome);
std::string_view nameOf(ViolationKind Kind);
std::string_view nameOf(UncheckedCode::Kind What);

} // namespace unfence

#endif
