// A long run that went wrong.
#ifndef UNFENCE_CHECKER_LONGRUNS_LONGCOUNTEREXAMPLE_H
#define UNFENCE_CHECKER_LONGRUNS_LONGCOUNTEREXAMPLE_H

#include "checker/longruns/LongRun.h"
#include "checker/longruns/LongTrace.h"

namespace unfence {

class LongCounterexample final : public Counterexample {
public:
  /// Null if the run, which must not have been stopped, neither halted nor broke its spec.
  [[nodiscard]] static std::shared_ptr<LongCounterexample>
  from(const LongRun &Run, Verifier &Runner, const Assignment &Orders);

  LongCounterexample(CheckContext Context, std::optional<Fault> Why,
                     std::shared_ptr<Timeline> Record)
      : Counterexample(std::move(Context), std::move(Why)), Record(std::move(Record)) {}

  [[nodiscard]] bool refutes(const Assignment &Orders) override;
  [[nodiscard]] ViolationTrace describe(const Assignment &Orders) override;
  [[nodiscard]] size_t numCalls() const override {
    return Record->Calls.size() - (Found ? Found->NumRetries : 0);
  }

  /// From the latest `refutes` that held. Unset if a thread halted.
  [[nodiscard]] const std::optional<Objection> &objection() const { return Found; }
  [[nodiscard]] const std::string &message() const { return Why ? Why->Message : Found->Message; }
  [[nodiscard]] unsigned numClientThreads() const { return Record->NumClientThreads; }

  /// In the order in which they returned, and then those that did not.
  [[nodiscard]] const Client &callsByReturn() const { return ByReturn; }

private:
  [[nodiscard]] std::optional<Views> replay(const Assignment &Orders, size_t NumSteps) const;
  [[nodiscard]] std::optional<Objection> review(const LongHistory &H, const Assignment &Orders,
                                                size_t NumSteps) const;
  void shorten(const Assignment &Orders, const LongHistory &Whole);

  std::shared_ptr<Timeline> Record;
  std::optional<Objection> Found;
  Client ByReturn;
  /// The thread that halted, or that waits for ever outside any call.
  std::optional<ThreadId> Halted;
  std::vector<MemoryObject> Objects;
  std::shared_ptr<const Schedule> Script;
};

/// The calls that had returned before a step, in the order in which they did.
[[nodiscard]] std::vector<LongCall> returnedBefore(const LongHistory &H, uint32_t StepNumber);

} // namespace unfence

#endif
