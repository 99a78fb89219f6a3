// Looks sites up in the table that was made from LLVM's back ends.
#include "passes/costs/Costs.h"

#include "passes/costs/Table.h"

#include <algorithm>
#include <bit>

namespace unfence {

using costs::Form;
using costs::Machines;

namespace {

constexpr costs::Row Rows[] = {
#include "CostTable.inc"
};

/// Splits off the text before the first separator.
std::string_view takeUntil(std::string_view &Text, char Separator) {
  const std::string_view Head = Text.substr(0, Text.find(Separator));
  Text.remove_prefix(std::min(Text.size(), Head.size() + 1));
  return Head;
}

std::string_view baselineOf(std::string_view Triple) {
  if (Triple == "x86-64") return Triple;
  const std::string_view Arch = takeUntil(Triple, '-');
  if (Arch == "x86_64" || Arch == "amd64") return "x86-64";
  if (Arch == "aarch64" || Arch == "arm64") return "aarch64";
  if (Arch == "arm" || Arch.starts_with("armv7") || Arch.starts_with("thumbv7")) return "armv7";
  if (Arch.starts_with("riscv64")) return "riscv64";
  if (Arch == "power" || Arch.starts_with("ppc64") || Arch.starts_with("powerpc64")) return "power";
  return {};
}

/// Only the name says what an operation computes if it was never compiled.
RmwOp guessRmw(std::string_view Callee) {
  using enum RmwOp;
  constexpr std::pair<std::string_view, RmwOp> Clues[] = {{"exchange", Exchange},
                                                          {"test_and_set", Exchange},
                                                          {"swap", Exchange},
                                                          {"_sub", Sub},
                                                          {"-", Sub},
                                                          {"add", Add},
                                                          {"_xor", Xor},
                                                          {"^", Xor},
                                                          {"_or", Or},
                                                          {"|", Or},
                                                          {"_nand", Nand},
                                                          {"_max", Max},
                                                          {"_min", Min},
                                                          {"_and", And},
                                                          {"&", And}};
  for (const auto &[Clue, What] : Clues)
    if (Callee.find(Clue) != std::string_view::npos) return What;
  return Add;
}

costs::Probe probeFor(const SiteInfo &Site, MemoryOrder Order, MemoryOrder Failure) {
  // The size of an operation that was never compiled is unknown.
  const unsigned Size = Site.Size == 0 ? 4 : std::bit_ceil(std::min(Site.Size, 16U));
  switch (Site.Rules.Op) {
  case Operation::Load:
    return {Form::Load, Size, Order};
  case Operation::Store:
    return {Form::Store, Size, Order};
  case Operation::Rmw: {
    const RmwOp Computes = Site.Rmw.value_or(guessRmw(Site.Callee));
    return {Form::Rmw, costs::isFloatingPoint(Computes) ? std::clamp(Size, 4U, 8U) : Size, Order,
            MemoryOrder::Relaxed, Computes};
  }
  case Operation::Cas:
  case Operation::CasFailure:
    return {Form::Cas, Size, Order, Failure};
  case Operation::Fence:
    break;
  }
  return {Form::Fence, 1, Order};
}

/// What a failure order adds to a success order that is just as strong, which has already paid
/// for the instructions that the two paths share.
uint32_t failureCost(TargetId Target, const SiteInfo &Site, MemoryOrder Order) {
  uint32_t Cost = 0;
  for (MemoryOrder Implied : AllOrders)
    if (isAtLeast(Order, Implied) && permits(Operation::CasFailure, Implied))
      Cost = std::max(Cost, machineCode(Target, Site, Implied, Implied).Cost -
                                machineCode(Target, Site, Implied).Cost);
  return Cost;
}

/// The instructions of `From` that `Other` lacks, counting repeats: `dmb ish ×2, ldr`.
std::string listSurplus(const MachineCode &From, const MachineCode &Other) {
  std::string Text;
  const auto &All = From.Instructions;
  for (auto It = All.begin(); It != All.end(); ++It) {
    const auto Surplus = std::ranges::count(All, *It) - std::ranges::count(Other.Instructions, *It);
    if (Surplus <= 0 || std::ranges::find(All, *It) != It) continue;
    if (!Text.empty()) Text += ", ";
    Text += *It;
    if (Surplus > 1) Text += " ×" + std::to_string(Surplus);
  }
  return Text;
}

} // namespace

std::string_view nameOf(TargetId Target) { return Machines[static_cast<unsigned>(Target)].Name; }

std::vector<TargetId> allTargets() {
  std::vector<TargetId> Targets(Machines.size());
  for (size_t I = 0; I < Targets.size(); ++I) Targets[I] = static_cast<TargetId>(I);
  return Targets;
}

std::vector<TargetId> defaultTargets() {
  std::vector<TargetId> Targets = allTargets();
  std::erase_if(Targets, [](TargetId T) { return nameOf(T).find('+') != std::string_view::npos; });
  return Targets;
}

std::optional<TargetId> parseTarget(std::string_view Text) {
  if (Text.ends_with('+')) return std::nullopt;
  std::string Name(baselineOf(takeUntil(Text, '+')));
  bool Lse = false, Rcpc = false;
  while (!Text.empty()) {
    const std::string_view Extension = takeUntil(Text, '+');
    if (Extension != "lse" && Extension != "rcpc") return std::nullopt;
    (Extension == "lse" ? Lse : Rcpc) = true;
  }
  if (Lse) Name += "+lse";
  if (Rcpc) Name += "+rcpc";
  for (TargetId Target : allTargets())
    if (nameOf(Target) == Name) return Target;
  return std::nullopt;
}

MachineCode machineCode(TargetId Target, const SiteInfo &Site, MemoryOrder Order,
                        MemoryOrder Failure) {
  // Source code can name an order that its operation does not permit. Price it as the strongest.
  if (!permits(Site.Rules.Op, Order)) Order = MemoryOrder::SeqCst;
  if (!permits(Operation::CasFailure, Failure)) Failure = MemoryOrder::SeqCst;
  const uint32_t Key = keyOf(static_cast<unsigned>(Target), probeFor(Site, Order, Failure));
  const costs::Row &Found = *std::ranges::lower_bound(Rows, Key, {}, &costs::Row::Key);
  MachineCode Code{Found.Cost, {}};
  for (std::string_view Rest = Found.Instructions; !Rest.empty();)
    Code.Instructions.push_back(takeUntil(Rest, ';'));
  return Code;
}

std::string describeChange(const MachineCode &Before, const MachineCode &After) {
  const std::string Gone = listSurplus(Before, After), Added = listSurplus(After, Before);
  if (Gone.empty()) return Added.empty() ? "" : Added + " added";
  return Added.empty() ? Gone + " gone" : Gone + " → " + Added;
}

void assignCosts(std::vector<SiteInfo> &Sites, const std::vector<TargetId> &Targets) {
  for (SiteInfo &Site : Sites)
    for (MemoryOrder Order : AllOrders) {
      uint32_t &Sum = Site.Rules.Cost[indexOf(Order)] = 0;
      for (TargetId Target : Targets)
        Sum += Site.Rules.Op == Operation::CasFailure ? failureCost(Target, Site, Order)
                                                      : machineCode(Target, Site, Order).Cost;
    }
}

} // namespace unfence
