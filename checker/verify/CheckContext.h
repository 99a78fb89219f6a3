// The check that an execution belongs to, and the state that it starts from.
#ifndef UNFENCE_CHECKER_VERIFY_CHECKCONTEXT_H
#define UNFENCE_CHECKER_VERIFY_CHECKCONTEXT_H

#include "checker/refinement/Spec.h"
#include "checker/verify/ReplayScript.h"

#include <memory>

namespace unfence {

struct CheckContext {
  std::string Name;
  Model MemoryModel = Model::Cxx;
  Assignment Written;
  /// Null for a closed program.
  std::shared_ptr<Spec> Specification;
  std::vector<OpInfo> Ops;
  /// Null unless the execution is in a window.
  std::shared_ptr<const WindowStart> Window;

  [[nodiscard]] bool removes(unsigned Op) const {
    return Specification->roleOf(Op, Ops[Op]).Does == OpRole::Effect::Removes;
  }
  [[nodiscard]] std::vector<std::string> opNames() const {
    std::vector<std::string> Names;
    Names.reserve(Ops.size());
    for (const OpInfo &Op : Ops) Names.push_back(Op.Name);
    return Names;
  }
};

/// For `ViolationTrace::EarlierCalls`, in the order of the ops.
inline std::vector<std::pair<std::string, uint64_t>> countCalls(std::span<const PlannedCall> Calls,
                                                                const std::vector<OpInfo> &Ops) {
  std::vector<std::pair<std::string, uint64_t>> Counts;
  for (unsigned Op = 0; Op < Ops.size(); ++Op)
    if (const auto Count = std::ranges::count(Calls, Op, &PlannedCall::Op); Count != 0)
      Counts.emplace_back(Ops[Op].Name, Count);
  return Counts;
}

} // namespace unfence

#endif
