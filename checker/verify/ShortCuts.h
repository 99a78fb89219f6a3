// The short cuts that a program takes until they turn out not to apply, as a trace saves them.
#ifndef UNFENCE_CHECKER_VERIFY_SHORTCUTS_H
#define UNFENCE_CHECKER_VERIFY_SHORTCUTS_H

#include <cstdint>
#include <vector>

namespace unfence {

/// They decide where threads block, so an execution repeats only under the same strategy.
class ShortCuts {
public:
  virtual ~ShortCuts() = default;
  /// Which short cuts the program has stopped taking.
  [[nodiscard]] virtual std::vector<uint32_t> strategy() const = 0;
  virtual void adoptStrategy(const std::vector<uint32_t> &Saved) = 0;
};

} // namespace unfence

#endif
