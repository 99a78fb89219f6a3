// What long clients must not do, because the library fails on it even without concurrency.
//
// Some libraries have a size that they never test, and some checks omit `.capacity`. That is no
// violation: the runs keep below it, and the verdict says so.
#ifndef UNFENCE_CHECKER_LONGRUNS_CLIENTLIMITS_H
#define UNFENCE_CHECKER_LONGRUNS_CLIENTLIMITS_H

#include "checker/longruns/LongCounterexample.h"

namespace unfence {

class ClientLimits {
public:
  /// Returns whether the failure is of that kind. The limits are then tighter.
  bool excuse(Verifier &Runner, LongCounterexample &Failure);
  /// Likewise for these calls, but only if a push finds the object full.
  [[nodiscard]] bool excuseFullObject(Verifier &Runner, const Client &Calls, unsigned NumThreads);
  /// For the verdict.
  [[nodiscard]] std::vector<std::string> assumptions() const;

  Leniency Excused;
  /// The most items in the object, and the most calls in its life.
  std::optional<int64_t> MaxLevel;
  std::optional<uint32_t> MaxCalls;

private:
  bool excuseFullObject(const LongCounterexample &Serial, int64_t Held);
  void shorten(const LongCounterexample &Failure);

  std::string FullWhy, ArgumentsWhy, LevelWhy, CallsWhy;
  /// The length of the shortest client that failed one call at a time.
  size_t ShortestFailure = SIZE_MAX;
};

} // namespace unfence

#endif
