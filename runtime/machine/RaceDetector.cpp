// The race detector. Threads run in an order that respects happens-before, so each access is
// checked only against earlier records: it races with any that conflicts and is not in its view.
#include "runtime/machine/RaceDetector.h"

#include <boost/container_hash/hash.hpp>

#include <algorithm>
#include <bit>

namespace unfence {

using StepKind = TraceStep::Kind;

constexpr uint32_t RecordsPerCheck = 1U << 16;
/// `--max-heap` allows one record, over all threads, for this many of its bytes.
constexpr uint64_t HeapBytesPerRecord = 16;

size_t RaceDetector::LifeHash::operator()(const Life &L) const {
  size_t Hash = L.Writers;
  boost::hash_combine(Hash, L.Address);
  boost::hash_combine(Hash, static_cast<uint64_t>(L.Initial));
  return Hash;
}

/// Mixes well enough for sums of its results to differ.
static uint64_t scramble(uint64_t X) {
  X = (X ^ X >> 31) * 0x9E3779B97F4A7C15ULL;
  X = (X ^ X >> 29) * 0xBF58476D1CE4E5B9ULL;
  return X ^ X >> 32;
}

template <typename Fn> void RaceDetector::forEachPiece(const Request &R, Fn Visit) {
  const uintptr_t End = R.Address + R.Size;
  Piece P{R.Address & ~uintptr_t(7), Space.wordOf(R.Address), ByteMask(0xFFU << (R.Address & 7))};
  for (; End - P.Address > 8; P = {P.Address + 8, P.Word + 1, 0xFF}) Visit(P);
  P.Mask &= 0xFFU >> (P.Address + 8 - End);
  Visit(P);
}

void RaceDetector::report(const Request &R, ViolationKind Kind, std::string_view Message,
                          std::optional<PlainAccess> Earlier, bool IsRace) {
  Fault &Why = Run.prepareFault(Fault::Kind::Violation, R.Point, Message);
  Why.Violated = Kind;
  Why.Access = {R.What, Run.Id, static_cast<uint32_t>(Run.Epoch), R.Point, R.Address, R.Size};
  Why.Earlier = Earlier;
  Why.IsRace = IsRace;
  Run.stop(ActionKind::Halt);
}

void RaceDetector::reportConflict(const Request &R, RecordRef Ref) {
  const Record &Other = Log[Ref];
  const StepKind What = Other.Kind == AccessKind::Write  ? StepKind::PlainWrite
                        : Other.Kind == AccessKind::Free ? StepKind::Free
                        : Other.Kind == AccessKind::Read ? StepKind::PlainRead
                                                         : StepKind::AtomicAccess;
  const PlainAccess Earlier{What,
                            AccessLog::threadOf(Ref),
                            static_cast<uint32_t>(Other.Epoch),
                            Other.Point,
                            Space.addressOf(Other.Word) + std::countr_zero(Other.Mask),
                            static_cast<uint64_t>(std::popcount(Other.Mask))};
  if (What == StepKind::Free)
    report(R, ViolationKind::UseAfterFree,
           R.What == StepKind::Free ? "memory is freed twice" : "memory is used after it was freed",
           Other.Epoch == BeforeAll ? std::nullopt : std::optional(Earlier));
  if (R.What == StepKind::Free)
    report(R, ViolationKind::UseAfterFree, "memory is freed while another thread may still use it",
           Earlier, true);
  report(R, ViolationKind::DataRace, "two accesses conflict, and neither happens before the other",
         Earlier, true);
}

const HeapBlock *RaceDetector::findBlock(uintptr_t Address) const {
  const ThreadId Owner = Space.ownerOf(Address);
  const std::span Blocks(Run.All[indexOf(Owner)].Blocks.data(), Run.stateOf(Owner).NumBlocks);
  const auto After = std::ranges::upper_bound(Blocks, Address, {}, &HeapBlock::Address);
  return After == Blocks.begin() ? nullptr : &After[-1];
}

/// Returns false for a read of memory that nothing can write.
bool RaceDetector::checkBounds(const Request &R) {
  const uintptr_t End = R.Address + R.Size;
  if (End < R.Address) report(R, ViolationKind::InvalidAccess, "the size of an access overflows");
  if (!Space.isInArena(R.Address)) {
    const abi::Global *Variable = Space.globalAt(R.Address, R.Size);
    if (Variable && Variable->ReadOnly == 0) return true;
    if (Variable && R.Writes) report(R, ViolationKind::InvalidAccess, "a constant is written");
    if (Variable) return false;
    if (Space.hasWord(R.Address))
      report(R, ViolationKind::InvalidAccess, "an access is outside the bounds of any variable");
    // Variable arguments lie on the native stack.
    if (Run.Self->Stack->holds(R.Address) && Run.Self->Stack->holds(End - 1) && !R.Writes)
      return false;
    if (!Space.isInLibrary(R.Address, R.Size))
      report(R, ViolationKind::InvalidAccess,
             R.Address < 4096 ? "a null pointer is dereferenced"
                              : "a wild pointer is dereferenced");
    if (!R.Writes) return false;
    Run.halt(Fault::Kind::Unsupported, R.Point, "a write to a variable of a shared library");
  }

  const ThreadId Owner = Space.ownerOf(R.Address);
  const Arena &Home = Space.arena(Owner);
  if (R.Address < Home.Heap) {
    if (End <= Run.stateOf(Owner).FrameTop) return true;
    const std::vector<Segment> &Progress = Run.All[indexOf(Owner)].Segments;
    std::optional<PlainAccess> Return;
    if (Owner != Run.Id && !Progress.empty())
      Return = {StepKind::Free, Owner, Progress.back().Index + 1, {}, R.Address, R.Size};
    report(R, ViolationKind::UseAfterFree, "a local variable is used after its function returned",
           Return);
  }
  const HeapBlock *Block = findBlock(R.Address);
  if (!Block ||
      (End > Block->Address + Block->Size && End > Block->Address + occupantOf(*Block).Size))
    report(R, ViolationKind::InvalidAccess, "an access is outside the bounds of any heap block");
  if (!Run.happenedBefore(Owner, Block->Epoch))
    report(R, ViolationKind::DataRace, "memory is used, but its allocation does not happen before",
           PlainAccess{StepKind::Allocate, Owner, static_cast<uint32_t>(Block->Epoch),
                       Block->Origin, Block->Address, Block->Size},
           true);
  return true;
}

/// Checks the bounds, and returns whether the access needs any more checks.
bool RaceDetector::isTracked(const Request &R) {
  // Outside the frames, bytes that have a write record are in bounds. `checkWrites` then orders
  // this access after that write, and so after the allocation.
  if (R.Size <= 8 - (R.Address & 7) && Space.hasWord(R.Address)) {
    const auto Mask = ByteMask(((1U << R.Size) - 1) << (R.Address & 7));
    const RecordRef Newest = Log.cell(Space.wordOf(R.Address)).Writes;
    if (Newest != 0 && (Mask & ~Log[Newest].Mask) == 0 &&
        (!Space.isInArena(R.Address) || R.Address >= Space.arena(Space.ownerOf(R.Address)).Heap))
      return true;
  }
  return checkBounds(R);
}

RaceDetector::LastWrites RaceDetector::checkWrites(const Request &R, const Piece &P) {
  LastWrites Result;
  ByteMask Left = P.Mask;
  for (RecordRef Ref = Log.cell(P.Word).Writes; Ref != 0; Ref = Log[Ref].Next) {
    const Record &Write = Log[Ref];
    if ((Write.Mask & Left) == 0) continue;
    const ThreadId Writer = AccessLog::threadOf(Ref);
    if (Write.Kind == AccessKind::Free || !Run.happenedBefore(Writer, Write.Epoch))
      reportConflict(R, Ref);
    if (Result.Newest == 0) Result.Newest = Write.Sequence;
    if (R.What == StepKind::AtomicAccess)
      Result.Identity += scramble(uint64_t(Write.Epoch) << 8 | indexOf(Writer)) *
                         static_cast<unsigned>(std::popcount(ByteMask(Write.Mask & Left)));
    Left &= ~Write.Mask;
    if (Left == 0) {
      Result.Horizon = Write.Sequence;
      break;
    }
  }
  return Result;
}

void RaceDetector::checkOrdered(const Request &R, const Piece &P, RecordRef List,
                                uint64_t Horizon) {
  for (RecordRef Ref = List; Ref != 0 && Log[Ref].Sequence > Horizon; Ref = Log[Ref].Next)
    if ((Log[Ref].Mask & P.Mask) != 0 &&
        !Run.happenedBefore(AccessLog::threadOf(Ref), Log[Ref].Epoch))
      reportConflict(R, Ref);
}

/// The bytes of a word that have been written plainly since a record was made.
ByteMask RaceDetector::writtenSince(const Record &Earlier) const {
  ByteMask Mask = 0;
  for (RecordRef Ref = Log.cell(Earlier.Word).Writes;
       Ref != 0 && Log[Ref].Sequence > Earlier.Sequence; Ref = Log[Ref].Next)
    Mask |= Log[Ref].Mask;
  return Mask;
}

/// Checks that the atomic writes to these bytes happen before, and puts the last in modification
/// order into memory. A plain access that does not race can see no other.
void RaceDetector::syncAtomics(const Request &R, const Piece &P, uint64_t Horizon) {
  // For each byte. No others are touched: another thread may be writing them.
  std::array<const Event *, 8> Last{};
  for (RecordRef Ref = Log.cell(P.Word).Atomics; Ref != 0 && Log[Ref].Sequence > Horizon;
       Ref = Log[Ref].Next) {
    const Record &Write = Log[Ref];
    if (Write.Kind == AccessKind::AtomicRead || (Write.Mask & P.Mask) == 0) continue;
    const ThreadId Writer = AccessLog::threadOf(Ref);
    if (!Run.happenedBefore(Writer, Write.Epoch)) reportConflict(R, Ref);
    if (Write.Kind != AccessKind::AtomicWrite || Run.Long) continue;
    const Event &E = (*Run.G)[Run.G->events(Writer)[Write.Epoch]];
    if (E.Kind != EventKind::Write) continue;
    for (unsigned Bytes = Write.Mask & P.Mask & ~writtenSince(Write); Bytes != 0;
         Bytes &= Bytes - 1)
      if (const Event *&Best = Last[std::countr_zero(Bytes)];
          !Best || (Best->Location == E.Location && Best->Slot < E.Slot))
        Best = &E;
  }
  uint64_t Latest = 0;
  ByteMask Mask = 0;
  for (unsigned Byte = 0; Byte < 8; ++Byte) {
    if (!Last[Byte]) continue;
    const uintptr_t Offset = P.Address + Byte - Lives[indexOf(Last[Byte]->Location)].Address;
    Latest |= uint64_t(static_cast<uint8_t>(Last[Byte]->Data >> 8 * Offset)) << 8 * Byte;
    Mask |= 1U << Byte;
  }
  if (((loadWord(P.Address) ^ Latest) & expand(Mask)) == 0) return;
  push(R, {P.Address, P.Word, Mask}, AccessKind::Sync, loadWord(P.Address), Run.Epoch);
  storeBytes(P.Address, Mask, Latest);
}

/// The log is most of the tool's memory: each record stands for up to 8 bytes, and takes 32.
void RaceDetector::checkLogSize(PointId Point) {
  const auto SizeOf = [&](ThreadId T) { return Log.endOf(T) - AccessLog::beginOf(T); };
  if (SizeOf(Run.Id) + RecordsPerCheck >= AccessLog::Capacity)
    Run.halt(Fault::Kind::Limit, Point,
             "a thread made more than 16 million memory accesses that must be remembered; no flag "
             "raises this limit");
  uint64_t Total = 0;
  for (unsigned T = 0; T < MaxThreads; ++T) Total += SizeOf(ThreadId(T));
  const Arena &Own = Space.arena(Run.Id);
  const uint64_t Most = (Own.End - Own.Heap) / HeapBytesPerRecord;
  if (Total <= Most) return;
  Run.prepareFault(
      Fault::Kind::Limit, Point,
      "an execution made more than " + std::to_string(Most) +
          " memory accesses that must be remembered, perhaps in an endless loop; raise --max-heap");
  Run.stop(ActionKind::Halt);
}

void RaceDetector::push(const Request &R, const Piece &P, AccessKind Kind, uint64_t Data,
                        int32_t Epoch) {
  if (Log.endOf(Run.Id) % RecordsPerCheck == 0) [[unlikely]]
    checkLogSize(R.Point);
  if (Run.Long) Forward.preserve(P.Word);
  Log.push(Run.Id, Kind, P.Word, P.Mask, Epoch, R.Point, Data);
}

/// Whether a record makes another access to these bytes redundant.
bool RaceDetector::isRecent(RecordRef Ref, ByteMask Mask) const {
  return Ref - Run.Recent < Log.endOf(Run.Id) - Run.Recent && (Mask & ~Log[Ref].Mask) == 0 &&
         Log[Ref].Kind != AccessKind::Free;
}

void RaceDetector::read(uintptr_t Address, uint64_t Size, PointId Point) {
  const Request R{StepKind::PlainRead, Address, Size, Point, false};
  if (Size == 0 || !isTracked(R)) return;
  forEachPiece(R, [&](const Piece &P) {
    const Cell &Known = Log.cell(P.Word);
    const uint64_t Horizon = checkWrites(R, P).Horizon;
    if (isRecent(Known.Reads, P.Mask) || isRecent(Known.Writes, P.Mask)) return;
    if (Known.Atomics != 0) syncAtomics(R, P, Horizon);
    push(R, P, AccessKind::Read, 0, Run.Epoch);
  });
}

void RaceDetector::writePiece(const Request &R, const Piece &P, AccessKind Kind) {
  const Cell &Known = Log.cell(P.Word);
  if (Kind == AccessKind::Write && isRecent(Known.Writes, P.Mask)) {
    Log[Known.Writes].Unset &= ~P.Mask;
    return;
  }
  const uint64_t Horizon = checkWrites(R, P).Horizon;
  checkOrdered(R, P, Known.Reads, Horizon);
  if (Known.Atomics != 0) {
    checkOrdered(R, P, Known.Atomics, Horizon);
    syncAtomics(R, P, Horizon);
  }
  Loops.noteWrite(P.Address, P.Mask);
  push(R, P, Kind, loadWord(P.Address), Run.Epoch);
}

void RaceDetector::write(uintptr_t Address, uint64_t Size, PointId Point) {
  const Request R{StepKind::PlainWrite, Address, Size, Point, true};
  if (Size == 0 || !isTracked(R)) return;
  forEachPiece(R, [&](const Piece &P) { writePiece(R, P, AccessKind::Write); });
}

const HeapBlock &RaceDetector::blockAt(uintptr_t Address, PointId Point) {
  const Request R{StepKind::Free, Address, 0, Point, true};
  const HeapBlock *Block = Space.isInArena(Address) ? findBlock(Address) : nullptr;
  if (!Block || Block->Address != Address)
    report(R, ViolationKind::InvalidAccess, "a pointer that no allocation returned is freed");
  checkBounds(R);
  if (const RecordRef Newest = Log.cell(Space.wordOf(Address)).Writes;
      Newest != 0 && Log[Newest].Kind == AccessKind::Free)
    reportConflict(R, Newest);
  return *Block;
}

void RaceDetector::free(uintptr_t Address, uint64_t Size, PointId Point) {
  const Request R{StepKind::Free, Address, std::max<uint64_t>(Size, 1), Point, true};
  forEachPiece(R, [&](const Piece &P) { writePiece(R, P, AccessKind::Free); });
}

/// For bytes that the word's newest write covers.
void RaceDetector::fillWithGarbage(const Piece &P) {
  Log[Log.cell(P.Word).Writes].Unset |= P.Mask;
  storeBytes(P.Address, P.Mask, GarbageWord);
}

/// Nothing here can race: the free was ordered after every earlier access, and happens before.
void RaceDetector::renew(const HeapBlock &Home, uintptr_t Occupant, uint64_t Size, PointId Point) {
  const Request R{StepKind::Allocate, Home.Address, std::max<uint64_t>(Size, 1), Point, true};
  forEachPiece(R, [&](const Piece &P) {
    push(R, P, AccessKind::Write, loadWord(P.Address), Run.Epoch);
    fillWithGarbage(P);
  });
  const uintptr_t Slot = Home.successorSlot();
  push(R, {Slot, Space.wordOf(Slot), 0xFF}, AccessKind::Write, loadWord(Slot), Run.Epoch);
  storeBytes(Slot, 0xFF, Occupant);
}

RecordRef RaceDetector::firstFreeOf(const HeapBlock &Home) const {
  const bool WasReused = &occupantOf(Home) != &Home;
  RecordRef First = 0;
  for (RecordRef Ref = Log.cell(Space.wordOf(Home.Address)).Writes; Ref != 0;
       Ref = WasReused ? Log[Ref].Next : 0)
    if (Log[Ref].Kind == AccessKind::Free) First = Ref;
  return First;
}

bool RaceDetector::isUnset(uintptr_t Address, uint64_t Size) const {
  if (!Space.isInArena(Address) || Address < Space.arena(Space.ownerOf(Address)).Frames)
    return false;
  auto Left = ByteMask(((1U << Size) - 1) << (Address & 7));
  for (RecordRef Ref = Log.cell(Space.wordOf(Address)).Writes; Ref != 0 && Left != 0;
       Ref = Log[Ref].Next) {
    if ((Left & Log[Ref].Mask & ~Log[Ref].Unset) != 0) return false;
    Left &= ~Log[Ref].Mask;
  }
  return true;
}

void RaceDetector::expire(uintptr_t Address, uint64_t Size, PointId Point, bool OnlyIfUsed) {
  const Request R{StepKind::Free, Address, Size, Point, true};
  if (Size == 0) return;
  forEachPiece(R, [&](const Piece &P) {
    const Cell &Known = Log.cell(P.Word);
    if (OnlyIfUsed && (Known.Writes | Known.Reads | Known.Atomics) == 0) return;
    writePiece(R, P, AccessKind::Write);
    fillWithGarbage(P);
  });
}

LocationId RaceDetector::locationOf(const Life &Fresh) {
  const auto [Entry, IsNew] = LifeIds.try_emplace(Fresh, LocationId(Lives.size()));
  if (IsNew) Lives.push_back(Fresh);
  return Entry->second;
}

void RaceDetector::announceFreeFlag(Action &Access) {
  // It starts set if the block was freed on the way to a window.
  RecordRef Ref = Run.Long || !Space.isInArena(Access.Address)
                      ? 0
                      : Log.cell(Space.wordOf(Access.Address)).Writes;
  while (Ref != 0 && Log[Ref].Epoch != BeforeAll) Ref = Log[Ref].Next;
  Access.Initial = Ref != 0 && Log[Ref].Kind == AccessKind::Free;
  // No object of the program has size 0.
  Access.Location = locationOf({Access.Initial, Access.Address, 0, 0});
}

void RaceDetector::announce(Action &Access) {
  const Request R{StepKind::AtomicAccess, Access.Address, Access.Size, Access.Point,
                  Access.Kind != ActionKind::Load};
  if (!isTracked(R) && !Space.hasWord(R.Address))
    Run.halt(Fault::Kind::Unsupported, R.Point, "an atomic access to a shared library's variable");

  // The location lives on if it has been accessed since the last plain write.
  uint64_t NewestWrite = 0;
  uint64_t Writers = 0;
  const Record *Previous = nullptr;
  forEachPiece(R, [&](const Piece &P) {
    const LastWrites Last = checkWrites(R, P);
    NewestWrite = std::max(NewestWrite, Last.Newest);
    Writers = scramble(Writers) + Last.Identity;
    RecordRef Ref = Log.cell(P.Word).Atomics;
    while (Ref != 0 && (Log[Ref].Mask & P.Mask) == 0) Ref = Log[Ref].Next;
    if (Ref == 0 || Log[Ref].Sequence < Last.Newest) return;
    Previous = &Log[Ref];
    if (const Life &Other = Lives[Previous->Data];
        Other.Address != R.Address || Other.Size != R.Size)
      Run.halt(Fault::Kind::Unsupported, R.Point, "atomic accesses of different sizes overlap");
  });

  if (Previous && Previous->Sequence > NewestWrite) {
    Access.Location = LocationId(Previous->Data);
  } else {
    Life Fresh{0, R.Address, R.Size, Writers};
    forEachPiece(R, [&](const Piece &P) {
      if (Log.cell(P.Word).Atomics != 0) syncAtomics(R, P, 0);
    });
    std::memcpy(&Fresh.Initial, pointerTo<void>(R.Address), R.Size);
    Access.Location = locationOf(Fresh);
  }
  Access.Initial = Lives[indexOf(Access.Location)].Initial;
  forEachPiece(R, [&](const Piece &P) {
    push(R, P, Access.Kind == ActionKind::Rmw ? AccessKind::AtomicUpdate : AccessKind::AtomicRead,
         indexOf(Access.Location), Run.Epoch);
  });
}

void RaceDetector::wroteAtomically(uintptr_t Address, uint64_t Size, LocationId Location,
                                   PointId Point, int32_t Index) {
  const Request R{StepKind::AtomicAccess, Address, Size, Point, true};
  forEachPiece(R, [&](const Piece &P) {
    checkOrdered(R, P, Log.cell(P.Word).Reads, 0);
    Loops.noteAtomicWrite(P.Address, P.Mask);
    push(R, P, AccessKind::AtomicWrite, indexOf(Location), Index);
  });
}

} // namespace unfence
