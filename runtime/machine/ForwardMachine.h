// Runs the machine forwards for a long run, and keeps its state for a window.
#ifndef UNFENCE_RUNTIME_MACHINE_FORWARDMACHINE_H
#define UNFENCE_RUNTIME_MACHINE_FORWARDMACHINE_H

#include "checker/verify/Stepper.h"

namespace unfence {

class Machine;

class ForwardMachine final : public Stepper {
public:
  explicit ForwardMachine(Machine &M) : M(M) {}

  void beginRun(unsigned Check, unsigned NumClientThreads) override;
  const Action &step(ThreadId T, const Performed &Step) override;
  void takeBack(ThreadId T) override;
  void settle() override;
  void endRun() override;
  void limitReusedSizes(size_t Count) override;

  [[nodiscard]] size_t numReusedSizes() const override;
  [[nodiscard]] bool hasFreed() const override;
  [[nodiscard]] uint64_t effort() const override;
  [[nodiscard]] std::span<const uint32_t> firstTaken() const override;
  [[nodiscard]] std::span<const uint64_t> distances() const override;
  [[nodiscard]] std::vector<WrittenObject> writtenObjects() const override;
  [[nodiscard]] std::vector<MemoryObject>
  objectsAt(std::span<const uint64_t> Addresses) const override;

  [[nodiscard]] bool isSettled() const { return NumSettledThreads != 0; }
  [[nodiscard]] unsigned numSettledThreads() const { return NumSettledThreads; }

private:
  void dropFibers();
  [[nodiscard]] std::optional<PointId> writerOf(uint32_t Word) const;

  Machine &M;
  const Client NoCalls;
  uint64_t EffortBefore = 0;
  unsigned NumSettledThreads = 0;
};

} // namespace unfence

#endif
