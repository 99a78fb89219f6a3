// A bump allocator for each thread, and the hand-over of an address from a free to an allocation.
#include "runtime/machine/Heap.h"

#include "runtime/machine/Machine.h"

#include <algorithm>
#include <cstring>

namespace unfence {

/// `--max-heap` allows one block for this many bytes, which is about what tracking one can cost.
constexpr uint64_t HeapBytesPerBlock = 256;
/// A long run chooses among so many of the addresses that were freed last.
constexpr size_t RecentlyFreed = 3;

uintptr_t Heap::nextAddress(uint64_t Align) const {
  return alignUp(M.Run.State.HeapTop, std::max(Align, MinAlign));
}

uintptr_t Heap::allocate(uint64_t Size, uint64_t Align) {
  const auto Point = PointId(__unfence_caller);
  M.checkStack(Point);
  ThreadState &State = M.Run.State;
  const uintptr_t Begin = nextAddress(Align);
  const uintptr_t End = M.Space.arena(M.Run.Id).End;
  const uint64_t Room = M.Run.Long ? Size : Plan.roomFor(Size);
  if (Begin < State.HeapTop || Begin > End || Room > End - Begin)
    M.Run.exceed(Point, "allocated", M.Limit.MaxHeapMiB, "MiB", "--max-heap");
  if (const uint64_t Most = (M.Limit.MaxHeapMiB << 20) / HeapBytesPerBlock; State.NumBlocks >= Most)
    M.Run.exceed(Point, "allocated", Most, "blocks", "--max-heap");
  const HeapBlock Block{Begin, Size,       alignUp(Room, MinAlign), M.Log.numPushed(),
                        Point, M.Run.Epoch};
  // The gap catches overruns.
  State.HeapTop = Begin + Block.Room + MinAlign;
  M.Run.Self->Blocks.resize(State.NumBlocks++);
  M.Run.Self->Blocks.push_back(Block);
  storeBytes(Block.successorSlot(), 0xFF, 0);
  std::memset(pointerTo<void>(Begin), abi::Garbage, Size);
  return Begin;
}

uintptr_t Heap::allocateOrReuse(uint64_t Size, uint64_t Align) {
  M.Stated.add(Premise::AllocationsSucceed);
  const HeapBlock *Taken = M.isAside()  ? nullptr
                           : M.Run.Long ? takeRecent(Size, Align)
                                        : takePlanned(Size, Align);
  if (!Taken) return allocate(Size, Align);
  // The allocation still uses up an address of its own, which is how the plan knows the later ones.
  const HeapBlock Home = *Taken;
  M.Checked.renew(Home, allocate(Size, Align), Size, PointId(__unfence_caller));
  return Home.Address;
}

const HeapBlock *Heap::takePlanned(uint64_t Size, uint64_t Align) {
  const std::span<const ReusePlan::Pair> Options = Plan.pairsFor(nextAddress(Align));
  if (Options.empty() || M.Run.State.NumReuses == MaxReuses) return nullptr;
  const uint32_t Choice = __unfence_choose(Options.size() + 1);
  if (Choice == 0) return nullptr;
  const uintptr_t Address = Options[Choice - 1].Freed;
  __unfence_assume(claim(Address));
  // In another execution the plan may have seen another block there.
  const HeapBlock *Home = M.Checked.findBlock(Address);
  __unfence_assume(Home->Room >= Size && Address % Align == 0);
  ++M.Run.State.NumReuses;
  return Home;
}

const HeapBlock *Heap::takeRecent(uint64_t Size, uint64_t Align) {
  const auto Found = Freed.empty() ? Freed.end() : Freed.find(Size);
  if (Found == Freed.end() || Found->second.empty()) return nullptr;
  std::vector<uintptr_t> &Addresses = Found->second;
  Action &Choose = M.begin(ActionKind::Choose, PointId(__unfence_caller));
  Choose.Argument = std::min(Addresses.size(), RecentlyFreed) + 1;
  // This tells a client that the choice is about an address.
  Choose.Address = Addresses.back();
  M.Run.yield();
  const auto Choice = static_cast<size_t>(M.Run.Long->Old);
  // Other threads have run meanwhile.
  if (Choice == 0 || Choice > Addresses.size()) return nullptr;
  const auto Place = Addresses.end() - static_cast<ptrdiff_t>(Choice);
  const uintptr_t Address = *Place;
  if (Address % Align != 0) return nullptr;
  Addresses.erase(Place);
  return claim(Address) ? M.Checked.findBlock(Address) : nullptr;
}

/// Each address has an atomic flag of its own, outside the program's memory, that says it is free.
/// It is known by having no size.
Action &Heap::beginHandOver(ActionKind Kind, uintptr_t Address) {
  Action &Access = M.begin(Kind, PointId(__unfence_caller));
  Access.Address = Address;
  M.Checked.announceFreeFlag(Access);
  return Access;
}

void Heap::offer(uintptr_t Address) {
  Action &Release = beginHandOver(ActionKind::Store, Address);
  Release.Order = MemoryOrder::Release;
  Release.Operand = 1;
  M.Run.yield();
  // The free itself is the change, unless the block did not outlive an iteration.
  M.notePublication(false);
}

bool Heap::claim(uintptr_t Address) {
  Action &Acquire = beginHandOver(ActionKind::Cas, Address);
  Acquire.Order = Acquire.FailureOrder = MemoryOrder::Acquire;
  Acquire.Expected = 1;
  M.Run.yield();
  if (M.Run.Long ? !M.Run.Long->Wrote : M.Run.Latest->Kind != EventKind::Write) return false;
  M.notePublication(true);
  return true;
}

void Heap::free(uintptr_t Address) {
  const auto Point = PointId(__unfence_caller);
  const HeapBlock &Home = M.Checked.blockAt(Address, Point);
  const uint64_t Size = M.Checked.occupantOf(Home).Size;
  M.Checked.free(Address, Size, Point);
  if (M.isAside()) return;
  HasFreed |= !M.isAlone();
  M.Watch.noteFree(Home);
  if (!M.Run.Long) {
    if (Plan.offers(Address)) offer(Address);
  } else if (std::ranges::count(Plan.longRunSizes(), Size) != 0 && !M.isAlone()) {
    offer(Address);
    Freed[Size].push_back(Address);
  }
}

void nameHandOvers(ViolationTrace &Failure) {
  using enum TraceStep::Kind;
  for (TraceStep &Step : Failure.Trace)
    if (Step.Size == 0 && (Step.What == Store || Step.What == Rmw))
      Step.What = Step.What == Store ? Free : Allocate;
}

} // namespace unfence
