// What a check or a search found, as plain data.
#ifndef UNFENCE_CHECKER_BASE_RESULTS_H
#define UNFENCE_CHECKER_BASE_RESULTS_H

#include "checker/base/Settings.h"
#include "checker/base/ViolationTrace.h"

namespace unfence {

enum class Verdict : uint8_t { Verified, Violation, Unsupported, Inconclusive };

/// The points of a load-buffering race under the orders reported.
struct Hazard {
  /// Of two races between the same points, the later in this list stands for both.
  enum class Kind : uint8_t {
    Untried, ///< Only long runs met it.
    Harmless,
    Unfinished, ///< A trial met a limit, or acquired a guess before it came true.
    Excused,    ///< See `Settings::TrustsDependencies`.
  };
  /// A read that could see a later write.
  PointId Read{}, Write{};
  Kind What = Kind::Harmless;
  std::string Message{};
};

/// What a closed program passed to `unfence::observe`, in order of label.
struct ObservedOutcome {
  std::vector<std::pair<std::string, int64_t>> Values;
  uint64_t Executions = 0;
};

/// What the sampled runs of a library check amount to, under the orders reported.
struct LongRunEvidence {
  uint64_t Runs = 0;
  /// In all the runs, and in the longest.
  uint64_t Calls = 0, MostCalls = 0;
  /// The rare states that were explored exhaustively, and those that could not be.
  uint64_t Windows = 0, SkippedWindows = 0;
  /// Complete and blocked.
  uint64_t WindowExecutions = 0;
  /// What the runs were too short for, or why they stopped early. Each is a clause.
  std::vector<std::string> Unreached;
};

struct CheckResult {
  std::string Name;
  Verdict Outcome = Verdict::Inconclusive;
  /// For example `queue().capacity(2)`. Empty for a closed program.
  std::string Spec;
  /// The largest bound completed, or the one at which the violation appeared.
  std::optional<unsigned> Bound;
  /// Summed over all clients up to the bound, under the orders reported.
  uint64_t Executions = 0;
  uint64_t Blocked = 0;
  std::optional<ViolationTrace> Failure;
  /// What was unsupported or which limit was met, with its flag. A verified check has one if a
  /// limit ended its deepening.
  std::string Reason;
  PointId ReasonPoint{};
  std::vector<Hazard> Hazards;
  /// All of them if the check is verified, under the orders reported.
  std::vector<ObservedOutcome> Outcomes;
  /// What the verdict rests on besides model, spec and bound.
  std::vector<std::string> Assumptions;
  /// Unset unless the long runs were made and passed.
  std::optional<LongRunEvidence> LongRuns;
};

/// What goes wrong if one order of the answer, and no other, is a step weaker.
struct Reason {
  MemoryOrder Weakened = MemoryOrder::Relaxed;
  std::string Check;
  enum class Kind : uint8_t {
    Violation,
    LoadBuffering, ///< The culprits are the read and the write of a new race.
    Unfinished,    ///< The execution reaches a limit or an unsupported construct.
  };
  Kind What = Kind::Violation;
  ViolationTrace Failure;
  /// The other sites that the same execution needs.
  std::vector<SiteId> Partners;
};

struct SiteResult {
  MemoryOrder Suggested = MemoryOrder::SeqCst;
  /// Whether it ran while another thread was alive.
  bool Exercised = false;
  /// One for each weaker order next to the suggested one that the search could have chosen.
  std::vector<Reason> Reasons;
  /// Where in `SearchResult::Unchecked` the code is without which the order would be weaker.
  std::vector<unsigned> WithheldFor{};
};

struct SearchResult {
  Verdict Outcome = Verdict::Inconclusive;
  std::vector<CheckResult> Checks;
  /// One for each site. Unless the outcome is `Verified`, every order is as written.
  std::vector<SiteResult> Sites;
  /// What the checks ran under the orders reported, and what they did not.
  Coverage Ran;
  std::vector<UncheckedCode> Unchecked;
  /// Of `repair`: the violation happens even with every order as strong as it can be made.
  bool BeyondRepair = false;
  /// How many candidates the search refuted.
  unsigned Counterexamples = 0;
};

/// A mistake in the input or the options, such as an op that the spec lacks.
struct UsageError {
  std::string Message;
};

} // namespace unfence

#endif
