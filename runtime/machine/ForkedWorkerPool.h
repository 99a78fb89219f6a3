// Workers made by `fork`, which pass tasks to one another through shared memory.
#ifndef UNFENCE_RUNTIME_MACHINE_FORKEDWORKERPOOL_H
#define UNFENCE_RUNTIME_MACHINE_FORKEDWORKERPOOL_H

#include "checker/explore/WorkSplit.h"

namespace unfence {

class ForkedWorkerPool final : public WorkerPool {
public:
  explicit ForkedWorkerPool(unsigned Size) : Size(Size) {}

  [[nodiscard]] unsigned size() const { return Size; }
  std::optional<std::vector<std::string>>
  run(const std::function<std::optional<std::string>(TaskQueue &)> &Work,
      const std::function<bool(uint64_t)> &Poll) override;

private:
  unsigned Size;
};

} // namespace unfence

#endif
