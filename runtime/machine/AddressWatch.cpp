// Finds the pairs for the plan, whichever of the comparison and the free runs first.
#include "runtime/machine/AddressWatch.h"

#include "runtime/machine/Machine.h"

namespace unfence {

/// For one exploration.
constexpr size_t MaxPairs = 256;
/// For one thread in one execution.
constexpr uint32_t MaxUses = 1024;
/// A block can take the place of one that is smaller by up to so many bytes.
constexpr uint64_t MaxGrowth = 4096;

void AddressWatch::beginExploration() {
  Next.reset();
  Moves = false;
  FreedSizes.clear();
}

void AddressWatch::extendPlan() {
  if (Next) Plan = std::move(*Next);
  beginExploration();
}

/// The block that a word points into or just past, whatever its tag.
const HeapBlock *AddressWatch::blockOf(uint64_t Word) const {
  const uintptr_t Address = withoutTag(Word);
  if (!M.Space.isInArena(Address) || M.isAside()) return nullptr;
  const HeapBlock *Block = M.Checked.findBlock(Address);
  return Block && Address - Block->Address <= Block->Room ? Block : nullptr;
}

bool AddressWatch::isAllocatedBefore(const HeapBlock &Block, RecordRef Free) const {
  // What led to a window cannot be done again in another way.
  if (Block.Epoch == BeforeAll) return true;
  const Record &R = M.Log[Free];
  const ThreadId Owner = M.Space.ownerOf(Block.Address), Freer = AccessLog::threadOf(Free);
  if (M.Run.Long || R.Epoch == BeforeAll || Owner == Freer) return Block.Sequence <= R.Sequence;
  const Graph &G = *M.Run.G;
  return G[G.events(Freer)[R.Epoch - 1]].HappensBefore.contains(Owner, Block.Epoch);
}

void AddressWatch::relate(const HeapBlock &Old, const HeapBlock &New, bool SameOffset) {
  const RecordRef Free = M.Checked.firstFreeOf(Old);
  if (Free == 0) return;
  // If `New` is itself a reused address, either of its allocations could have taken `Old`.
  for (const HeapBlock *Allocation : {&New, &M.Checked.occupantOf(New)}) {
    if (isAllocatedBefore(*Allocation, Free)) continue;
    M.Stated.add(Premise::LimitedReuse);
    if (SameOffset && !M.isReplaying()) want(Old, *Allocation);
  }
}

void AddressWatch::want(const HeapBlock &Old, const HeapBlock &Allocation) {
  M.checkStack(PointId(__unfence_caller));
  const uint64_t Size = Allocation.Size;
  if (M.Run.Long) {
    if (Size != Old.Size)
      M.Stated.add(Premise::UnexploredReuse);
    else if (!Plan.hasLongRunSize(Size))
      next().addLongRunSize(Size);
    return;
  }
  const ReusePlan::Pair Wanted{Allocation.Address, Old.Address};
  if (Moves) return;
  if (Size > Old.Room && Size - Old.Size <= MaxGrowth && Old.Epoch != BeforeAll) {
    next().reserve(Old.Size, Size);
    Moves = true;
  } else if (Size > Old.Room ||
             (!Plan.has(Wanted) && (Next ? *Next : Plan).numPairs() >= MaxPairs)) {
    M.Stated.add(Premise::UnexploredReuse);
  } else if (!Plan.has(Wanted)) {
    next().add(Wanted);
  }
}

void AddressWatch::remember(AddressUse Use) {
  M.checkStack(PointId(__unfence_caller));
  std::vector<AddressUse> &Own = M.Run.Self->AddressUses;
  uint32_t &Count = M.Run.State.NumAddressUses;
  if (Count == MaxUses) {
    M.Run.State.ForgotAddressUses = true;
    return;
  }
  Own.resize(Count++);
  Own.push_back(Use);
}

/// Calls `Visit(ThreadId, const AddressUse &)`.
template <typename Fn> void AddressWatch::forEachUse(Fn Visit) const {
  for (unsigned I = 0; I < M.numThreads(); ++I) {
    const ThreadState &State = M.Run.stateOf(ThreadId(I));
    if (State.ForgotAddressUses) M.Stated.add(Premise::UnexploredReuse);
    for (const AddressUse &Use : std::span(M.Run.All[I].AddressUses).first(State.NumAddressUses))
      Visit(ThreadId(I), Use);
  }
}

void AddressWatch::compare(uint64_t Left, uint64_t Right) {
  const HeapBlock *A = blockOf(Left), *B = A ? blockOf(Right) : nullptr;
  if (!B || A == B || Left - withoutTag(Left) != Right - withoutTag(Right)) return;
  const uint64_t OffsetA = Left - A->Address, OffsetB = Right - B->Address;
  // Blocks are aligned, so these are tags that no reuse makes equal.
  if ((OffsetA - OffsetB) % MinAlign != 0) return;
  relate(*A, *B, OffsetA == OffsetB);
  relate(*B, *A, OffsetA == OffsetB);
  // A free that is still to run could have come first, unless it has to follow this.
  if (OffsetA != OffsetB || M.Run.Long || M.isAlone()) return;
  const uint32_t Count = M.Run.State.NumAddressUses;
  const AddressUse Use{A->Address, B->Address, M.Run.Epoch};
  if (Count == 0 || M.Run.Self->AddressUses[Count - 1] != Use) remember(Use);
}

void AddressWatch::compareWide(Value Left, Value Right) {
  const auto LeftLow = static_cast<uint64_t>(Left), LeftHigh = static_cast<uint64_t>(Left >> 64);
  const auto RightLow = static_cast<uint64_t>(Right),
             RightHigh = static_cast<uint64_t>(Right >> 64);
  // A counter beside the pointer tells the values apart in any case.
  if (LeftHigh == RightHigh || blockOf(LeftHigh)) compare(LeftLow, RightLow);
  if (LeftLow == RightLow || blockOf(LeftLow)) compare(LeftHigh, RightHigh);
}

/// A search in a tree or a sorted array may never come to compare the two that matter.
void AddressWatch::order(uint64_t Left, uint64_t Right) {
  if (blockOf(Left) == blockOf(Right)) return;
  if (blockOf(Left) && blockOf(Right)) M.Stated.add(Premise::FixedAddresses);
  inspect(Left);
  inspect(Right);
}

void AddressWatch::inspect(uint64_t Word) {
  const HeapBlock *Block = blockOf(Word);
  if (!Block) return;
  if (M.Run.Long) {
    if (!FreedSizes.contains(Block->Size)) return;
    M.Stated.add(Premise::LimitedReuse);
    if (!M.isReplaying()) want(*Block, *Block);
    return;
  }
  const auto IsThis = [&](const AddressUse &Use) {
    return Use.Other == 0 && Use.Block == Block->Address;
  };
  // Had the address been reused since, its new allocation would be news.
  const bool IsKnown = std::ranges::any_of(
      std::span(M.Run.Self->AddressUses).first(M.Run.State.NumAddressUses), IsThis);
  if (IsKnown && &M.Checked.occupantOf(*Block) == Block) return;
  forEachUse([&](ThreadId, const AddressUse &Use) {
    if (Use.Other != 0 || IsThis(Use)) return;
    const HeapBlock &Earlier = *M.Checked.findBlock(Use.Block);
    relate(Earlier, *Block, true);
    relate(*Block, Earlier, true);
  });
  if (!IsKnown) remember({Block->Address, 0, M.Run.Epoch});
}

void AddressWatch::noteFree(const HeapBlock &Home) {
  if (M.Run.Long) {
    FreedSizes.insert(Home.Size);
    return;
  }
  bool WasInspected = false;
  forEachUse([&](ThreadId T, const AddressUse &Use) {
    if (Use.Block != Home.Address && Use.Other != Home.Address) return;
    WasInspected |= Use.Other == 0;
    if (Use.Other != 0 && !M.Run.happenedBefore(T, Use.Epoch))
      relate(Home, *M.Checked.findBlock(Use.Block == Home.Address ? Use.Other : Use.Block), true);
  });
  if (!WasInspected) return;
  forEachUse([&](ThreadId T, const AddressUse &Use) {
    if (Use.Other == 0 && Use.Block != Home.Address && !M.Run.happenedBefore(T, Use.Epoch))
      relate(Home, *M.Checked.findBlock(Use.Block), true);
  });
}

} // namespace unfence
