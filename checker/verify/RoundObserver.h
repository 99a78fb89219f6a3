// Judges each execution of one client, and records the first failure in its round.
#ifndef UNFENCE_CHECKER_VERIFY_ROUNDOBSERVER_H
#define UNFENCE_CHECKER_VERIFY_ROUNDOBSERVER_H

#include "checker/verify/GraphCounterexample.h"
#include "checker/verify/RaceTrials.h"
#include "checker/verify/Round.h"

#include <functional>

namespace unfence {

class RoundObserver final : public Observer {
public:
  /// In complete and blocked executions.
  struct Allowed {
    /// For the whole round, which is over budget beyond it.
    uint64_t Budget = UINT64_MAX;
    /// For this client, after which it is left unfinished.
    uint64_t ForClient = UINT64_MAX;
  };

  /// `Poll` returns whether the round still says `Passed`. The references must outlive this.
  RoundObserver(Harness &Code, const Settings &Options, const CheckContext &Context,
                const Client &Calls, Judge &Judging, Allowed Most, Progress &Status,
                std::function<bool()> Poll, Round &Result)
      : Code(Code), Options(Options), Context(Context), Calls(Calls), Judging(Judging), Most(Most),
        Status(Status), Poll(std::move(Poll)), Result(Result),
        Trials(Code, Options, *this, Own, RaceTrials::allowanceOf(Options, Most.Budget, Result)) {}

  bool finished(const Graph &G, Ending How) override;
  bool faulted(const Graph &G, EventId Latest, const Fault &Why) override;
  bool poll() override { return isWithinBudget() && Poll(); }

  /// Not yet added to the round.
  [[nodiscard]] const Tally &counts() const { return Own; }
  [[nodiscard]] bool gaveUp() const { return Own.Executions + Own.Blocked >= Most.ForClient; }

private:
  void reject(const Graph &G, Ending How);
  void compareOutcome(const Graph &G);
  void record(const Graph &G, GraphCounterexample Failure);
  /// Returns whether the round still says `Passed`.
  bool isWithinBudget();

  Harness &Code;
  const Settings &Options;
  const CheckContext &Context;
  const Client &Calls;
  Judge &Judging;
  Allowed Most;
  Progress &Status;
  std::function<bool()> Poll;
  Round &Result;
  Tally Own;
  RaceTrials Trials;
};

} // namespace unfence

#endif
