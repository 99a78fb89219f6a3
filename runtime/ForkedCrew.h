// Workers made by `fork`, which pass tasks to one another through shared memory.
#ifndef UNFENCE_RUNTIME_FORKEDCREW_H
#define UNFENCE_RUNTIME_FORKEDCREW_H

#include "checker/Walk.h"

namespace unfence {

class ForkedCrew final : public Crew {
public:
  explicit ForkedCrew(unsigned Size) : Size(Size) {}

  [[nodiscard]] unsigned size() const { return Size; }
  std::optional<std::vector<std::string>>
  run(const std::function<std::optional<std::string>(TaskQueue &)> &Work,
      const std::function<bool(uint64_t)> &Poll) override;

private:
  unsigned Size;
};

} // namespace unfence

#endif
