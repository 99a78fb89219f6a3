// Reads the thread's log since the loop header to decide whether the iteration was idle.
#include "runtime/machine/IdleLoops.h"

#include "checker/base/Bytes.h"

#include <cstring>

namespace unfence {

template <typename Mark> static Mark readMark(const abi::LoopMark &Opaque) {
  Mark Result;
  std::memcpy(&Result, &Opaque, sizeof Result);
  return Result;
}

void IdleLoops::beginExploration(const std::array<ThreadId, MaxThreads> &NewLeaders) {
  Leaders = NewLeaders;
  for (const WordId Word : TouchedWords) Footprints.as<Footprint>()[Word] = {};
  TouchedWords.clear();
}

void IdleLoops::distrustDeadWrites() {
  if (std::exchange(TrustsDeadWrites, false)) Run.restart();
}

void IdleLoops::noteTryLock() {
  if (!std::exchange(SawTryLock, true)) Run.restart();
}

void IdleLoops::noteDeadWrite(abi::LoopMark &Opaque, RecordRef Begin) const {
  auto Start = readMark<Mark>(Opaque);
  for (RecordRef Ref = Begin; TrustsDeadWrites && Ref < Log.endOf(Run.Id); ++Ref)
    if (Ref - Start.LogBegin < 32) Start.DeadWrites |= 1U << (Ref - Start.LogBegin);
  std::memcpy(&Opaque, &Start, sizeof Start);
}

/// Memory that did not exist before the iteration. If nothing else changed, none of it is
/// reachable.
bool IdleLoops::isTemporary(const Mark &Start, const Record &R) const {
  const Arena &Own = Space.arena(Run.Id);
  const uintptr_t Address = Space.addressOf(R.Word);
  return (Address >= Own.Heap + Start.HeapBytes && Address < Own.End) ||
         (Address >= Own.Frames + Start.FrameBytes && Address < Own.Heap);
}

bool IdleLoops::changesValue(const Mark &Start, RecordRef Ref) const {
  const Record &Write = Log[Ref];
  // After a write event, another thread may have seen the value that was there in between.
  if (Start.NumWrites != Run.State.NumWrites)
    return Ref >= Run.Self->Segments.back().LogBegin ? Log.differs(Write, Write.Mask)
                                                     : Write.Changed != 0;
  ByteMask FirstWritten = Write.Mask;
  for (RecordRef Older = Write.Next; Older != 0 && FirstWritten != 0; Older = Log[Older].Next) {
    if (AccessLog::threadOf(Older) != Run.Id) continue;
    if (Older < Start.LogBegin) break;
    FirstWritten &= ~Log[Older].Mask;
  }
  return Log.differs(Write, FirstWritten);
}

/// Whether an earlier iteration that changed nothing made the same access, and so has its races.
bool IdleLoops::repeatsEarlierAccess(const Mark &Start, const Record &R) const {
  ByteMask Left = R.Mask;
  for (RecordRef Older = R.Next; Older != 0 && Left != 0; Older = Log[Older].Next)
    if (Older >= Start.UnchangedSince && Older < Start.LogBegin && Log[Older].Point == R.Point)
      Left &= ~Log[Older].Mask;
  return Left == 0;
}

IdleLoops::Effect IdleLoops::effectSince(const Mark &Start) const {
  const ThreadState &Now = Run.State;
  // A lock that was released and taken again has a new entry: its data may have changed.
  if (Start.NumChanges != Now.NumChanges || Start.Held != Now.Held ||
      Space.arena(Run.Id).Frames + Start.FrameBytes != Now.FrameTop)
    return Effect::Change;
  Effect Result = Effect::None;
  for (RecordRef Ref = Start.LogBegin; Ref < Log.endOf(Run.Id); ++Ref) {
    const Record &R = Log[Ref];
    const uint32_t Offset = Ref - Start.LogBegin;
    if (R.Kind == AccessKind::Sync || isTemporary(Start, R) ||
        (Offset < 32 && (Start.DeadWrites >> Offset & 1) != 0))
      continue;
    if (R.Kind == AccessKind::Free || (R.Kind == AccessKind::Write && changesValue(Start, Ref)))
      return Effect::Change;
    // A plain write could race with any later read, so it is always sticky.
    const bool IsSticky =
        R.Kind == AccessKind::Write || (!Sticky.empty() && Sticky.contains(R.Point));
    if (IsSticky && !isFresh(Space.addressOf(R.Word)) && !repeatsEarlierAccess(Start, R))
      Result = Effect::NewAccess;
  }
  return Result;
}

bool IdleLoops::isQuiet() const {
  for (RecordRef Ref = Run.Self->Segments.back().LogBegin; Ref < Log.endOf(Run.Id); ++Ref) {
    // The only atomic write in a segment is the event that it follows.
    const Record &R = Log[Ref];
    if (R.Kind != AccessKind::Sync && R.Kind != AccessKind::AtomicWrite &&
        !isFresh(Space.addressOf(R.Word)))
      return false;
  }
  return true;
}

void IdleLoops::atHeader(abi::LoopMark &Opaque, bool Repeats, PointId Point) {
  const auto Start = readMark<Mark>(Opaque);
  const Effect Had = Repeats ? effectSince(Start) : Effect::Change;
  if (Had == Effect::None) {
    // A long run makes its idle iterations, and so meets their races.
    for (RecordRef Ref = Start.LogBegin; !Run.Long && Ref < Log.endOf(Run.Id); ++Ref) {
      const Record &R = Log[Ref];
      const uintptr_t Address = Space.addressOf(R.Word);
      if (R.Kind >= AccessKind::Read && R.Kind <= AccessKind::AtomicUpdate && !isFresh(Address) &&
          !isTemporary(Start, R) && (Sticky.empty() || !Sticky.contains(R.Point)))
        leaveFootprint(Address, R.Mask, R.Kind == AccessKind::Read ? Idle : IdleAtomic, R.Point);
    }
    Run.Next = Action();
    Run.Next.Point = Point;
    Run.Next.Argument = Start.Epoch;
    Run.Next.Quiet = isQuiet();
    Run.spin();
  }
  const ThreadState &Now = Run.State;
  Run.Recent = Log.endOf(Run.Id);
  const Arena &Own = Space.arena(Run.Id);
  const Mark Next{.LogBegin = Run.Recent,
                  .UnchangedSince = Had == Effect::Change ? Run.Recent : Start.UnchangedSince,
                  .DeadWrites = 0,
                  .HeapBytes = static_cast<uint32_t>(Now.HeapTop - Own.Heap),
                  .FrameBytes = static_cast<uint32_t>(Now.FrameTop - Own.Frames),
                  .Held = Now.Held,
                  .Epoch = static_cast<uint16_t>(Run.Epoch),
                  .NumChanges = Now.NumChanges,
                  .NumWrites = Now.NumWrites};
  std::memcpy(&Opaque, &Next, sizeof Next);
}

void IdleLoops::leaveFootprint(uintptr_t Address, ByteMask Mask, Use How, PointId Point) {
  bool ByOther = true;
  if (Space.isInArena(Address)) {
    // The execution that shows the other half may have been explored with the threads swapped.
    const ThreadId Owner = Space.ownerOf(Address);
    const Arena &From = Space.arena(Owner);
    const Arena &To = Space.arena(Leaders[indexOf(Owner)]);
    ByOther = Owner != Run.Id;
    Address += Address < From.Slots ? To.Tls - From.Tls : To.Slots - From.Slots;
  }
  const WordId Word = Space.wordOf(Address);
  Footprint &F = Footprints.as<Footprint>()[Word];
  if ((Mask & ~F.Bytes[How][ByOther]) == 0) return;
  TouchedWords.push_back(Word);
  F.Bytes[How][ByOther] |= Mask;
  if (How == Idle || How == IdleAtomic) F.Readers[How] = Point;
  if (const std::optional<PointId> Reader = F.conflict()) {
    Sticky.insert(*Reader);
    Run.restart();
  }
}

std::optional<PointId> IdleLoops::Footprint::conflict() const {
  const auto Meet = [&](Use Read, Use Write) {
    const auto &R = Bytes[Read];
    const auto &W = Bytes[Write];
    return ((R[0] & W[1]) | (R[1] & (W[0] | W[1]))) != 0;
  };
  if (Meet(Idle, Late) || Meet(Idle, LateAtomic)) return Readers[Idle];
  return Meet(IdleAtomic, Late) ? std::optional(Readers[IdleAtomic]) : std::nullopt;
}

void IdleLoops::exportFootprints(std::string &Bytes) const {
  pack(Bytes, TouchedWords);
  for (const WordId Word : TouchedWords) pack(Bytes, Footprints.as<Footprint>()[Word]);
}

bool IdleLoops::importFootprints(std::string_view &Bytes) {
  for (const WordId Word : unpack<std::vector<WordId>>(Bytes)) {
    const auto Theirs = unpack<Footprint>(Bytes);
    Footprint &Ours = Footprints.as<Footprint>()[Word];
    TouchedWords.push_back(Word);
    for (size_t How = 0; How < Ours.Bytes.size(); ++How)
      for (size_t Who = 0; Who < 2; ++Who) Ours.Bytes[How][Who] |= Theirs.Bytes[How][Who];
    if (Ours.conflict()) return false;
  }
  return true;
}

std::vector<uint32_t> IdleLoops::strategy() const {
  std::vector<uint32_t> Result = {(TrustsDeadWrites ? 0U : 1U) | (SawTryLock ? 2U : 0U)};
  for (const PointId Point : Sticky) Result.push_back(indexOf(Point));
  return Result;
}

void IdleLoops::adoptStrategy(const std::vector<uint32_t> &Saved) {
  if (Saved.empty()) return;
  TrustsDeadWrites = (Saved[0] & 1) == 0;
  SawTryLock = (Saved[0] & 2) != 0;
  Sticky.clear();
  for (const uint32_t Point : std::span(Saved).subspan(1)) Sticky.insert(PointId(Point));
}

} // namespace unfence
