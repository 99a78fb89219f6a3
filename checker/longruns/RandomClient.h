// A seeded client of a long run: which calls it makes, and which thread steps when.
#ifndef UNFENCE_CHECKER_LONGRUNS_RANDOMCLIENT_H
#define UNFENCE_CHECKER_LONGRUNS_RANDOMCLIENT_H

#include "checker/longruns/LongRun.h"

namespace unfence {

struct RunPlan {
  enum class Mix : uint8_t {
    Fill,   ///< Only ops that add an item.
    Solo,   ///< Only `SoloOp`.
    Level,  ///< A few items in the object at a time, which goes round a ring soonest.
    Phases, ///< Fill, level, drain, level.
    Waves,  ///< The same, in phases of any length.
  };
  enum class Timing : uint8_t {
    Serial,      ///< A call runs until it returns or waits.
    Interleaved, ///< Time slices from one step to thousands.
    Weak,        ///< Also stale reads, spurious failures and choices.
  };
  Mix Calls = Mix::Level;
  Timing Steps = Timing::Serial;
  unsigned SoloOp = 0;
  uint64_t Seed = 0;
  uint32_t NumCalls = 0;
  /// No call starts once `LongRun::effort` is beyond this.
  uint64_t MaxEffort = 0;
  /// The most items to put in the object.
  std::optional<int64_t> MaxLevel{};

  /// The seed chooses the number of threads.
  [[nodiscard]] static uint64_t seedWithMostThreads(uint64_t Number) { return 6 * Number + 2; }
  /// In calls of one op. Runs are lengthened until nothing new takes more.
  [[nodiscard]] uint32_t pauseLength() const { return NumCalls / 3; }
  [[nodiscard]] bool isTooDear(const LongRun &Run) const {
    return Run.effort() >= MaxEffort || Run.timeline()->Steps.size() >= LongRun::MaxSteps / 2;
  }
  [[nodiscard]] bool allowsCall(const LongRun &Run) const {
    return Run.history().Calls.size() < NumCalls && !isTooDear(Run);
  }
};

/// From 2 to 8, unless `on_thread` says otherwise.
[[nodiscard]] unsigned numThreadsFor(const CheckContext &Context, const RunPlan &Plan);

/// The largest argument under `Leniency::SmallArguments`. Exhaustive exploration passes as much.
constexpr int MaxSmallArgument = 8;

/// Makes the calls, takes out what is left in the object, and ends the threads.
void runRandomClient(LongRun &Run, const CheckContext &Context, const RunPlan &Plan);
/// Likewise, but makes no more calls than those that have started.
void endClient(LongRun &Run, const CheckContext &Context, const RunPlan &Plan);

/// The steps of one call of a modelled library function, such as a futex wait, stay together: a
/// model may assume that nothing came between them, and the run could then not go on.
[[nodiscard]] bool areOfOneModelledCall(const Action &Done, const Action &Next);

} // namespace unfence

#endif
