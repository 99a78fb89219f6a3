// What each atomic operation and order compiles to on each target, and what that costs.
#ifndef UNFENCE_PASSES_COSTS_COSTS_H
#define UNFENCE_PASSES_COSTS_COSTS_H

#include "passes/records/ProgramInfo.h"

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace unfence {

/// An architecture with the extensions that change its atomics.
enum class TargetId : uint8_t {};

std::string_view nameOf(TargetId Target);
std::vector<TargetId> allTargets();
/// The baseline of each architecture.
std::vector<TargetId> defaultTargets();
/// Takes a target's name, an architecture or a triple; on AArch64 also `+lse` and `+rcpc` after it.
std::optional<TargetId> parseTarget(std::string_view Text);

struct MachineCode {
  uint32_t Cost = 0;
  /// The memory and barrier instructions, in program order.
  std::vector<std::string_view> Instructions;
};

/// `Failure` counts only for a compare-exchange. `Site` is not a failure order's.
MachineCode machineCode(TargetId Target, const SiteInfo &Site, MemoryOrder Order,
                        MemoryOrder Failure = MemoryOrder::Relaxed);

/// For example `ldar → ldr` or `dmb ish gone`. Empty if the instructions are the same.
std::string describeChange(const MachineCode &Before, const MachineCode &After);

/// Sets each `Site::Cost` to the sum over the targets.
void assignCosts(std::vector<SiteInfo> &Sites, const std::vector<TargetId> &Targets);

} // namespace unfence

#endif
