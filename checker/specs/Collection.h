// What the specs with a push and a pop share.
#ifndef UNFENCE_CHECKER_SPECS_COLLECTION_H
#define UNFENCE_CHECKER_SPECS_COLLECTION_H

#include "checker/specs/Arguments.h"

namespace unfence {

/// The most items that a set-up may leave behind.
constexpr unsigned MaxPrefilled = 48;

enum class Discipline : uint8_t { Queue, Stack, Bag, Deque };

struct Collection {
  Collection(SpecBinder &Bind, std::vector<std::string> &Assumptions);

  /// The set-up is opaque, so what it left is learned by popping until nothing comes.
  /// `Values.Present` gets the oldest first.
  void learnPrefill(SpecBinder &Bind);

  // As in `Spec`.
  [[nodiscard]] OpRole role(unsigned Op) const;
  [[nodiscard]] std::optional<Objection> reviewItems(const LongHistory &H) const;
  /// A call that waits shows a lost item as a hang, and one that may not fail by its result.
  [[nodiscard]] bool needsRetries() const { return MayFail && !PopBlocks && !StealBlocks; }
  /// Makes `Values.Present` what these calls leave. Returns false if that is not known.
  [[nodiscard]] bool advance(const WindowHistory &Earlier);

  Discipline Takes;
  unsigned Push, Pop, Steal = NoOp;
  bool PushBlocks, PopBlocks, StealBlocks;
  Arguments Values;
  std::optional<int64_t> Capacity;
  bool MayFail = false, StealMayFail = false;
  /// As in `Leniency`, for a window: any push may fail or wait.
  bool GetsFull = false;
};

[[nodiscard]] std::unique_ptr<Spec> makeWeakCollection(SpecBinder &Bind);

} // namespace unfence

#endif
