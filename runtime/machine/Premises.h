// What the runtime does not check, for the verdicts that it could affect.
#ifndef UNFENCE_RUNTIME_MACHINE_PREMISES_H
#define UNFENCE_RUNTIME_MACHINE_PREMISES_H

#include "checker/base/Results.h"

namespace unfence {

enum class Premise : uint8_t {
  // These share one line.
  AllocationsSucceed,
  NoStarvation,
  NewThreadIds,
  NoUseAfterScope,
  // These have a line each.
  FixedGarbage,
  LimitedReuse,
  UnexploredReuse,
  SomeCollisions,
  NoCollisions,
  FixedAddresses,
};

/// Cheap enough to add to at every access.
class Premises {
public:
  void add(Premise P) { Bits |= 1U << static_cast<unsigned>(P); }
  /// Adds those that the list lacks.
  void appendTo(std::vector<std::string> &Assumptions) const;

private:
  uint32_t Bits = 0;
};

/// Folds the common premises of a verified check into one assumption. Any other verdict stands
/// without them, so there they go.
void foldPremises(CheckResult &Check);

} // namespace unfence

#endif
