// What a library promises: the interface that every spec implements.
#ifndef UNFENCE_CHECKER_REFINEMENT_SPEC_H
#define UNFENCE_CHECKER_REFINEMENT_SPEC_H

#include "checker/refinement/CallMatrix.h"
#include "checker/refinement/LongHistory.h"

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <variant>

namespace unfence {

/// One execution of one client, seen from outside the library.
struct History {
  std::span<const PlannedCall> Calls;
  std::span<const Returned> Results;
  CallSet Finished = 0;
  /// Started, and waiting for ever. Calls in neither set never started.
  CallSet Pending = 0;
  /// If set, the spec must block each pending call too. If not, each may or may not take effect.
  bool PendingMustBlock = true;
  /// The client makes the first return before the second starts. A strict partial order.
  CallMatrix Precedes;
  /// The start of the first happens before the return of the second.
  CallMatrix Synchronises;
};

/// Under `may_fail()`, an item counts as lost once so many removes in a row have failed, each with
/// no other call in progress.
constexpr unsigned RemoveRetries = 4096;
[[nodiscard]] std::string lostItemMessage(unsigned NumFailures);

/// A spec must be monotone: what it allows, it also allows with more in `History::Synchronises`.
/// The search for orders relies on that.
class Spec {
public:
  virtual ~Spec() = default;

  /// As the user wrote it: `queue().capacity(2)`.
  [[nodiscard]] virtual std::string describe() const { return Description; }
  /// What is wrong with a history that it rejects.
  [[nodiscard]] virtual std::string complaint() const {
    return "no one-at-a-time run of " + describe() +
           " gives these results with each value handed over by synchronisation";
  }

  /// Nothing if the history is wrong. Otherwise some edges such that it stays right when any of
  /// them join `History::Precedes`. The more of `Wanted` they cover, the faster the check; none
  /// at all is always a correct answer.
  [[nodiscard]] virtual std::optional<CallMatrix> explain(const History &H,
                                                          const CallMatrix &Wanted) = 0;

  /// Fills in the arguments of a client, in every way that must be checked. Returns false, having
  /// stopped, once `Visit` does.
  virtual bool forEachInstance(const Client &Shape,
                               const std::function<bool(const Client &)> &Visit) const = 0;

  /// Whether the op is only ever the second half of another's call, as an unlock is.
  [[nodiscard]] virtual bool isSecondHalf(unsigned /*Op*/) const { return false; }
  /// Whether it matters to the spec which calls share a thread.
  [[nodiscard]] virtual bool looksAtThreads() const { return false; }

  /// Whether a remove may fail while there are items, so that only retries show one to be lost.
  [[nodiscard]] virtual bool retriesRemoves() const { return false; }
  /// If so: how many items the object starts with.
  [[nodiscard]] virtual size_t numInitialItems() const { return initialValues().size(); }

  // These are for long runs and windows.

  /// Unless the spec knows better, this is a guess from the op's signature.
  [[nodiscard]] virtual OpRole roleOf(unsigned Op, const OpInfo &Info) const;
  /// Whether arguments are keys, which a client should repeat, and not values, which it should not.
  [[nodiscard]] virtual bool takesKeys() const { return false; }
  /// What the set-up left in the object.
  [[nodiscard]] virtual std::span<const int64_t> initialValues() const { return {}; }
  [[nodiscard]] virtual std::optional<int64_t> capacity() const { return std::nullopt; }
  /// Checks what can be checked in linear time. It may miss a fault, but must not invent one.
  [[nodiscard]] virtual std::optional<Objection> review(const LongHistory &) const {
    return std::nullopt;
  }
  /// Whether `review` looks at what calls return.
  [[nodiscard]] virtual bool reviewsResults() const { return true; }
  /// Whether `review` tells a call that rightly waits for ever from a hang.
  [[nodiscard]] virtual bool reviewsHangs() const { return true; }
  /// The same spec for an object that has had these calls, or null if it cannot say.
  [[nodiscard]] virtual std::unique_ptr<Spec> after(const WindowHistory &) const { return nullptr; }

  std::string Description;
  /// What a verdict against this spec rests on.
  std::vector<std::string> Assumptions;
  /// It also promises all the synchronisation between calls that `Written` gives. Whoever makes the
  /// spec fills that in.
  bool KeepsSynchronisation = false;
  Assignment Written;
  /// If set, it sees each execution that is otherwise accepted, and rejects it by returning false.
  std::function<bool(const Graph &)> Inspect;
  /// Spent in this round on running the user's code, in units of about one execution.
  mutable uint64_t Effort = 0;
  /// Set once the user's own code in the spec has gone wrong. It then rejects every history.
  std::optional<Fault> Broken;
};

/// Runs calls one after another, after the set-up. The results end before a call that fails or
/// never returns. It must not be called during an exploration, and so not from `Spec::explain`.
using SequentialRunner = std::function<std::vector<Returned>(const Client &)>;

using SpecOrError = std::variant<std::unique_ptr<Spec>, UsageError>;

/// The spec that a library names, bound to its ops.
[[nodiscard]] SpecOrError makeSpec(const LibraryInfo &Library, const SequentialRunner &Run);

} // namespace unfence

#endif
