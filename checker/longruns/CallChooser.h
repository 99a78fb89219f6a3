// Draws the ops and arguments of a long run, in phases.
#ifndef UNFENCE_CHECKER_LONGRUNS_CALLCHOOSER_H
#define UNFENCE_CHECKER_LONGRUNS_CALLCHOOSER_H

#include "checker/longruns/RandomClient.h"

#include <bit>
#include <random>

namespace unfence {

/// The standard fixes what this engine yields, but not what its distributions do.
class Dice {
public:
  explicit Dice(uint64_t Seed) : Engine(Seed) {}
  uint64_t below(uint64_t Limit) { return Engine() % Limit; }
  bool oneIn(uint64_t Limit) { return below(Limit) == 0; }
  /// From 1 to about `Most`, with each power of two as likely as the next.
  uint64_t anyScale(uint64_t Most) {
    const uint64_t Least = uint64_t{1} << below(std::bit_width(std::max<uint64_t>(Most, 1)));
    return Least + below(Least);
  }

private:
  std::mt19937_64 Engine;
};

class CallChooser {
public:
  /// The references must outlive this.
  CallChooser(const LongRun &Run, const CheckContext &Context, const RunPlan &Plan, Dice &Random);

  /// An op, by the weights of the current phase.
  [[nodiscard]] unsigned drawOp();
  /// Whether `on_thread` lets the thread call the op.
  [[nodiscard]] bool allows(ThreadId T, unsigned Op) const {
    return (Callers[Op] >> indexOf(T) & 1) != 0;
  }
  /// Whether an idle thread may call it now: it would not overfill the object, nor leave every
  /// thread waiting for the same thing.
  [[nodiscard]] bool mayStart(ThreadId T, unsigned Op) const;
  /// Gives the call an argument, and counts it towards the phase.
  [[nodiscard]] PlannedCall plan(ThreadId T, unsigned Op);
  [[nodiscard]] const OpRole &role(unsigned Op) const { return Roles[Op]; }

private:
  enum class Phase : uint8_t { Fill, High, Drain, Low };

  void nextPhase();
  [[nodiscard]] bool keepsFailing() const;
  [[nodiscard]] unsigned weightOf(unsigned Op) const;
  [[nodiscard]] bool areAlike(unsigned Op, unsigned Other) const;
  [[nodiscard]] int64_t numInProgress(OpRole::Effect Does) const;
  [[nodiscard]] int drawKey(unsigned Op);

  const LongRun &Run;
  const Spec &Specification;
  const std::vector<OpInfo> &Ops;
  const RunPlan &Plan;
  Dice &Random;
  std::vector<OpRole> Roles;
  /// For each op, a bit for each thread.
  std::vector<uint32_t> Callers;
  /// For each op, how much more often than its like it is called in this phase.
  std::vector<unsigned> Factors;
  Phase Current = Phase::Low;
  uint64_t CallsLeftInPhase = 0;
  size_t PhaseStart = 0;
  /// The number of items to hold in a level phase.
  int64_t Target = 0;
  int LastValue = 0;
  int NumKeys = 0;
  std::vector<int> AddedKeys;
};

} // namespace unfence

#endif
