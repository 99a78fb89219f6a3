// Collects the orders that must stay for one piece of unchecked code.
#ifndef UNFENCE_PASSES_RECORDS_KEPTORDERS_H
#define UNFENCE_PASSES_RECORDS_KEPTORDERS_H

#include "checker/base/Coverage.h"
#include "passes/records/ProgramInfo.h"

namespace unfence {

/// All that some nodes of the `CodeMap` lead to.
struct Effects {
  /// Indices into `CodeMap::Atomics`.
  std::vector<uint32_t> Atomics;
  bool Shares = false, Frees = false, Spawns = false;

  [[nodiscard]] bool isVisible() const { return Shares || Frees || !Atomics.empty(); }
};

/// Answers questions about a program and what of it ran.
class CoveredProgram {
public:
  CoveredProgram(const ProgramInfo &Info, const Coverage &Ran);

  [[nodiscard]] Effects effectsOf(const std::vector<NodeId> &Roots) const;
  /// Whether it ran beside another thread. True if it has no site, since that is then not known.
  [[nodiscard]] bool wasExercised(const CompiledAtomic &Atomic) const;
  /// Whether a thread uses what it reads from these fields. None does from a mere statistic.
  [[nodiscard]] bool isSignal(const FieldSet &Fields) const;
  /// The atomics of each compiled function, with those of its callees.
  [[nodiscard]] const std::set<std::vector<uint32_t>> &atomicsByFunction() const;

  struct Fence {
    uint32_t Atomic = 0;
    std::vector<uint32_t> Before, After;
  };

  const ProgramInfo &Info;
  const CodeMap &Code;
  const Coverage &Ran;
  std::vector<Fence> Fences;

private:
  mutable std::optional<std::set<std::vector<uint32_t>>> AtomicsByFunction;
};

constexpr bool isRead(Operation Op) { return Op != Operation::Store && Op != Operation::Fence; }
constexpr bool isWrite(Operation Op) {
  return Op == Operation::Store || Op == Operation::Rmw || Op == Operation::Cas;
}

/// Each `Order` says how much of the written order stays, so `SeqCst` means "as written".
class KeptOrders {
public:
  explicit KeptOrders(const CoveredProgram &Program)
      : Program(Program), Kept(Program.Code.Atomics.size(), MemoryOrder::Relaxed) {}

  /// One instruction, and the fences that go with it.
  void keep(uint32_t Atomic, MemoryOrder Order);
  /// Every operation on the fields.
  void keepFields(const FieldSet &Fields, MemoryOrder Order);
  /// As written: these instructions, and every operation on their fields.
  void keepFieldsOf(const std::vector<uint32_t> &Atomics);
  /// The acquire and release of an instruction, and the other side of each.
  void keepHandOver(uint32_t Atomic);
  /// As written: the signals in every function that uses something kept so far. Other threads reach
  /// and announce memory through these.
  void keepProtocol();
  /// As written, even if that is relaxed.
  void keepSite(SiteId Site) { Sites.insert(Site); }

  [[nodiscard]] std::vector<UncheckedCode::Need> needs() const;

private:
  [[nodiscard]] MemoryOrder keptOf(const CoveredProgram::Fence &Fence) const;

  const CoveredProgram &Program;
  /// By index into `CodeMap::Atomics`.
  std::vector<MemoryOrder> Kept;
  std::set<SiteId> Sites;
};

} // namespace unfence

#endif
