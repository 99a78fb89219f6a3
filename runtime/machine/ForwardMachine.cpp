// Starts, settles and ends long runs, and measures how far they got into each object.
#include "runtime/machine/ForwardMachine.h"

#include "runtime/machine/Machine.h"

#include <algorithm>
#include <map>

namespace unfence {

/// The shortest long runs already go round an array that is smaller than this, in bytes.
constexpr uint64_t LeastNotableSize = 128;

void ForwardMachine::beginRun(unsigned Check, unsigned NumClientThreads) {
  M.select(Check, NoCalls, false);
  M.Blocks.beginLongRun();
  limitReusedSizes(SIZE_MAX);
  if (!M.isReplaying()) M.Plan.forgetBlocks();
  M.NumClientThreads = NumClientThreads;
  M.NumThreads = NumClientThreads + 1;
  M.Edges.begin(true);
  EffortBefore = M.Log.numPushed();
}

const Action &ForwardMachine::step(ThreadId T, const Performed &Step) {
  M.Fibers.step(T, Step);
  M.extendPlan();
  if (M.Run.Next.Kind == ActionKind::Halt) M.blameLock();
  return M.Run.Next;
}

void ForwardMachine::takeBack(ThreadId T) { M.Fibers.takeBack(T); }

/// Between calls, a fiber's stack holds nothing of the program's.
void ForwardMachine::dropFibers() {
  for (Thread &T : M.Run.All) T.Segments.clear();
  M.Run.Long = nullptr;
}

void ForwardMachine::settle() {
  for (Thread &T : M.Run.All) {
    if (T.Segments.empty()) continue;
    T.Settled = T.Segments.back().State;
    T.Settled.NumSpuriousWakeUps = 0;
    for (HeapBlock &Block : T.Blocks) Block.Epoch = BeforeAll;
  }
  dropFibers();
  M.Forward.settle();
  NumSettledThreads = M.NumThreads;
}

void ForwardMachine::endRun() {
  if (isSettled()) M.Fibers.reset();
  dropFibers();
  M.Forward.restore();
  for (Thread &T : M.Run.All) T.Settled = {};
  NumSettledThreads = 0;
}

void ForwardMachine::limitReusedSizes(size_t Count) { M.Plan.limitLongRunSizes(Count); }
size_t ForwardMachine::numReusedSizes() const { return M.Plan.longRunSizes().size(); }

bool ForwardMachine::hasFreed() const { return M.Blocks.hasFreed(); }
uint64_t ForwardMachine::effort() const { return M.Log.numPushed() - EffortBefore; }
std::span<const uint32_t> ForwardMachine::firstTaken() const { return M.Edges.firstTaken(); }
std::span<const uint64_t> ForwardMachine::distances() const { return M.Edges.distances(); }

/// The latest write to the word, unless only the set-up wrote it.
std::optional<PointId> ForwardMachine::writerOf(WordId Word) const {
  for (const RecordRef List : {M.Log.cell(Word).Atomics, M.Log.cell(Word).Writes})
    for (RecordRef Ref = List; Ref != 0; Ref = M.Log[Ref].Next)
      if (const Record &R = M.Log[Ref];
          AccessLog::threadOf(Ref) != ThreadId(0) &&
          (R.Kind == AccessKind::Write || R.Kind == AccessKind::AtomicWrite))
        return R.Point;
  return std::nullopt;
}

std::vector<WrittenObject> ForwardMachine::writtenObjects() const {
  std::map<uintptr_t, WrittenObject> ByAddress;
  for (const ForwardLog::Original &Entry : M.Forward.touched()) {
    const std::optional<PointId> Writer = writerOf(Entry.Word);
    if (!Writer) continue;
    const uintptr_t Address = M.Space.addressOf(Entry.Word);
    uintptr_t Begin = 0;
    WrittenObject Found;
    if (!M.Space.isInArena(Address)) {
      const abi::Global *Variable = M.Space.globalAt(Address, 1);
      if (!Variable) continue;
      Begin = reinterpret_cast<uintptr_t>(Variable->Address);
      Found = {{}, static_cast<uint32_t>(Variable - M.Space.globals().data()), Variable->Size};
    } else if (const Arena &Home = M.Space.arena(M.Space.ownerOf(Address)); Address < Home.Slots) {
      Begin = Home.Tls;
      Found = {{}, UINT32_MAX, M.Code.TlsSize};
    } else if (const HeapBlock *Block = M.Checked.findBlock(Address)) {
      Begin = Block->Address;
      Found = {Block->Origin, 0, Block->Size, 0, M.Space.ownerOf(Address) == ThreadId(0)};
    }
    if (Found.Size < LeastNotableSize) continue;
    WrittenObject &Total = ByAddress.try_emplace(Begin, Found).first->second;
    Total.BytesWritten += sizeof Entry.Bytes;
    Total.Writer = *Writer;
  }
  std::vector<WrittenObject> All;
  All.reserve(ByAddress.size());
  for (const auto &Entry : ByAddress) All.push_back(Entry.second);
  return All;
}

std::vector<MemoryObject> ForwardMachine::objectsAt(std::span<const uint64_t> Addresses) const {
  std::vector<MemoryObject> All = M.globalsAndBlocks();
  std::erase_if(All, [&](const MemoryObject &Object) {
    const auto First = std::ranges::lower_bound(Addresses, Object.Address);
    return First == Addresses.end() || *First > Object.Address + Object.Size;
  });
  M.findUnsetRead(M.Run.Id);
  All.shrink_to_fit();
  return All;
}

} // namespace unfence
