// A long run with a load-buffering race that the code as written does not have.
#ifndef UNFENCE_CHECKER_LONGRUNS_LONGRACECOUNTEREXAMPLE_H
#define UNFENCE_CHECKER_LONGRUNS_LONGRACECOUNTEREXAMPLE_H

#include "checker/longruns/LongRaces.h"
#include "checker/longruns/LongRun.h"

namespace unfence {

class LongRaceCounterexample final : public Counterexample {
public:
  /// Keeps the steps up to the race's write.
  LongRaceCounterexample(const LongRun &Run, Verifier &Runner, const LongRace &Race);

  [[nodiscard]] bool refutes(const Assignment &Orders) override;
  [[nodiscard]] bool isHazard() const override { return true; }
  [[nodiscard]] ViolationTrace describe(const Assignment &Orders) override;
  [[nodiscard]] size_t numCalls() const override { return Record.Calls.size(); }

private:
  [[nodiscard]] std::optional<Views> replay(const Assignment &Orders) const;

  Timeline Record;
  /// From the latest `refutes` that held.
  LongRace Found;
  std::vector<MemoryObject> Objects;
};

} // namespace unfence

#endif
