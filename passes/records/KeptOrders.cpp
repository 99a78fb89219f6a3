// Collects the orders that must stay for one piece of unchecked code.
#include "passes/records/KeptOrders.h"

namespace unfence {
namespace {

/// The part of `Order` that means something to this operation.
MemoryOrder partFor(Operation Op, MemoryOrder Order) {
  if (permits(Op, Order)) return Order;
  return MemoryOrder(bitsOf(Order) &
                     bitsOf(Op == Operation::Store ? MemoryOrder::Release : MemoryOrder::Acquire));
}

} // namespace

CoveredProgram::CoveredProgram(const ProgramInfo &Info, const Coverage &Ran)
    : Info(Info), Code(Info.Code), Ran(Ran) {
  for (uint32_t Index = 0; Index < Code.Atomics.size(); ++Index)
    if (const CompiledAtomic &Atomic = Code.Atomics[Index]; Atomic.Op == Operation::Fence)
      Fences.push_back({Index, effectsOf(Atomic.Before).Atomics, effectsOf(Atomic.After).Atomics});
}

Effects CoveredProgram::effectsOf(const std::vector<NodeId> &Roots) const {
  Bits Seen;
  Seen.All.resize(Code.Nodes.size());
  for (std::vector<NodeId> Pending = Roots; !Pending.empty();) {
    const NodeId Node = Pending.back();
    Pending.pop_back();
    if (Seen[Node]) continue;
    Seen.set(Node);
    Pending.insert(Pending.end(), Code.Nodes[Node].begin(), Code.Nodes[Node].end());
  }
  Effects Found{{}, Seen[SharesNode], Seen[FreesNode], Seen[SpawnsNode]};
  for (uint32_t Index = 0; Index < Code.Atomics.size(); ++Index)
    if (Seen[FirstAtomicNode + Index]) Found.Atomics.push_back(Index);
  return Found;
}

bool CoveredProgram::wasExercised(const CompiledAtomic &Atomic) const {
  if (!Atomic.Site) return true;
  const uint32_t Site = indexOf(*Atomic.Site);
  return Ran.Sites[Site] || (Atomic.Op == Operation::Cas && Ran.Sites[Site + 1]);
}

bool CoveredProgram::isSignal(const FieldSet &Fields) const {
  return std::ranges::any_of(Code.Atomics, [&](const CompiledAtomic &Reader) {
    return Reader.IsObserved && wasExercised(Reader) && Reader.Fields.overlaps(Fields);
  });
}

const std::set<std::vector<uint32_t>> &CoveredProgram::atomicsByFunction() const {
  if (!AtomicsByFunction) {
    AtomicsByFunction.emplace();
    for (const NodeId Function : Code.FunctionEffects)
      AtomicsByFunction->insert(effectsOf({Function}).Atomics);
  }
  return *AtomicsByFunction;
}

void KeptOrders::keep(uint32_t Atomic, MemoryOrder Order) {
  Kept[Atomic] = strongerOf(Kept[Atomic], partFor(Program.Code.Atomics[Atomic].Op, Order));
}

void KeptOrders::keepFields(const FieldSet &Fields, MemoryOrder Order) {
  for (uint32_t Index = 0; Index < Kept.size(); ++Index)
    if (const CompiledAtomic &Atomic = Program.Code.Atomics[Index];
        Atomic.Op != Operation::Fence && Atomic.Fields.overlaps(Fields))
      keep(Index, Order);
}

void KeptOrders::keepFieldsOf(const std::vector<uint32_t> &Atomics) {
  for (const uint32_t Index : Atomics) {
    keep(Index, MemoryOrder::SeqCst);
    if (const CompiledAtomic &Atomic = Program.Code.Atomics[Index]; Atomic.Op != Operation::Fence)
      keepFields(Atomic.Fields, MemoryOrder::SeqCst);
  }
}

void KeptOrders::keepHandOver(uint32_t Atomic) {
  const CompiledAtomic &Access = Program.Code.Atomics[Atomic];
  keep(Atomic, MemoryOrder::AcqRel);
  if (isRead(Access.Op)) keepFields(Access.Fields, MemoryOrder::Release);
  if (isWrite(Access.Op)) keepFields(Access.Fields, MemoryOrder::Acquire);
}

void KeptOrders::keepProtocol() {
  std::set<uint32_t> Involved;
  for (const std::vector<uint32_t> &Atomics : Program.atomicsByFunction())
    if (std::ranges::any_of(Atomics, [&](uint32_t At) { return Kept[At] != MemoryOrder::Relaxed; }))
      Involved.insert(Atomics.begin(), Atomics.end());
  for (const uint32_t Index : Involved)
    if (const CompiledAtomic &Atomic = Program.Code.Atomics[Index];
        Atomic.Op != Operation::Fence && Program.isSignal(Atomic.Fields))
      keepFields(Atomic.Fields, MemoryOrder::SeqCst);
}

/// A fence acquires for the reads before it, and releases for the writes after it.
MemoryOrder KeptOrders::keptOf(const CoveredProgram::Fence &Fence) const {
  MemoryOrder Order = Kept[Fence.Atomic];
  const auto Serve = [&](const std::vector<uint32_t> &Atomics, MemoryOrder Side) {
    for (const uint32_t Index : Atomics) {
      if (Program.Code.Atomics[Index].Op == Operation::Fence) continue;
      if (Kept[Index] == MemoryOrder::SeqCst) Order = MemoryOrder::SeqCst;
      if (isAtLeast(Kept[Index], Side)) Order = strongerOf(Order, Side);
    }
  };
  Serve(Fence.Before, MemoryOrder::Acquire);
  Serve(Fence.After, MemoryOrder::Release);
  return Order;
}

std::vector<UncheckedCode::Need> KeptOrders::needs() const {
  std::vector<MemoryOrder> Orders = Kept;
  for (const CoveredProgram::Fence &Fence : Program.Fences) Orders[Fence.Atomic] = keptOf(Fence);

  std::map<SiteId, MemoryOrder> BySite;
  const auto Add = [&](SiteId Id, MemoryOrder Order) {
    const Site &Rules = Program.Info.Sites[indexOf(Id)].Rules;
    Order = partFor(Rules.Op, MemoryOrder(bitsOf(Order) & bitsOf(Rules.Written)));
    if (Order != MemoryOrder::Relaxed) BySite[Id] = strongerOf(BySite[Id], Order);
  };
  for (uint32_t Index = 0; Index < Orders.size(); ++Index) {
    const CompiledAtomic &Atomic = Program.Code.Atomics[Index];
    if (!Atomic.Site) continue;
    Add(*Atomic.Site, Orders[Index]);
    if (Atomic.Op == Operation::Cas) Add(SiteId(indexOf(*Atomic.Site) + 1), Orders[Index]);
  }
  for (const SiteId Id : Sites) BySite[Id] = Program.Info.Sites[indexOf(Id)].Rules.Written;

  std::vector<UncheckedCode::Need> Needs;
  Needs.reserve(BySite.size());
  for (const auto &[Id, Order] : BySite) Needs.push_back({Id, Order});
  return Needs;
}

} // namespace unfence
