// Recognises a loop iteration that changed nothing, and blocks its thread.
#ifndef UNFENCE_RUNTIME_MACHINE_IDLELOOPS_H
#define UNFENCE_RUNTIME_MACHINE_IDLELOOPS_H

#include "runtime/state/Thread.h"

#include <set>
#include <vector>

namespace unfence {

/// An execution with an idle iteration is matched by one without, so the thread need not go on.
///
/// That argument misses one thing: a race between an access made only in the idle iteration and a
/// write that takes place only once the thread has left the loop. So the bytes that idle iterations
/// read are remembered across executions, and so are the bytes written by a thread that has seen
/// more of another than it has synchronised with. If they ever meet, the reading instruction
/// becomes *sticky*: its first access to any bytes counts as a change. Exploration then restarts.
class IdleLoops {
public:
  IdleLoops(const AddressSpace &Space, const AccessLog &Log, Threads &Run)
      : Space(Space), Log(Log), Run(Run), Footprints(Space.numWords() * sizeof(Footprint)) {}

  /// `Leaders` gives each thread the lowest one that symmetry may swap it with.
  void beginExploration(const std::array<ThreadId, MaxThreads> &Leaders);

  /// The flags, then the sticky points.
  [[nodiscard]] std::vector<uint32_t> strategy() const;
  void adoptStrategy(const std::vector<uint32_t> &Saved);

  void exportFootprints(std::string &Bytes) const;
  /// Returns false if they meet those that are here.
  [[nodiscard]] bool importFootprints(std::string_view &Bytes);

  /// See `__unfence_loop`.
  void atHeader(abi::LoopMark &Opaque, bool Repeats, PointId Point);
  /// The records from `Begin` on are of a write that the loop will overwrite.
  void noteDeadWrite(abi::LoopMark &Opaque, RecordRef Begin) const;
  void distrustDeadWrites();
  /// Only `try_lock` can observe an empty critical section.
  void noteTryLock();
  [[nodiscard]] bool locksAreIdle() const { return !SawTryLock; }

  void noteWrite(uintptr_t Address, ByteMask Mask) {
    if (isLate(Address)) leaveFootprint(Address, Mask, Late, {});
  }
  void noteAtomicWrite(uintptr_t Address, ByteMask Mask) {
    if (isLate(Address)) leaveFootprint(Address, Mask, LateAtomic, {});
  }

  /// Whether the running thread has touched no shared memory since its last event.
  [[nodiscard]] bool isQuiet() const;

private:
  /// The thread's state at the start of an iteration.
  struct Mark {
    RecordRef LogBegin;
    /// The iterations from this record to `LogBegin` changed nothing.
    RecordRef UnchangedSince;
    /// One bit for each of the first records: whether it is of a dead write.
    uint32_t DeadWrites;
    uint32_t HeapBytes, FrameBytes, Held;
    /// These wrap around in a long run.
    uint16_t Epoch, NumChanges, NumWrites;
  };
  static_assert(sizeof(Mark) <= sizeof(abi::LoopMark));

  enum Use : uint8_t { Idle, IdleAtomic, Late, LateAtomic };
  struct Footprint {
    /// For each `Use`, by the thread whose memory it is and by the others.
    std::array<std::array<ByteMask, 2>, 4> Bytes;
    /// The latest to be `Idle`, and to be `IdleAtomic`.
    std::array<PointId, 2> Readers;

    /// The idle reader that a late write may race with.
    [[nodiscard]] std::optional<PointId> conflict() const;
  };

  [[nodiscard]] bool isFresh(uintptr_t Address) const {
    const Arena &Own = Space.arena(Run.Id);
    return (Address >= Run.State.FreshHeap && Address < Own.End) ||
           (Address >= Run.State.FreshFrames && Address < Own.Heap);
  }
  [[nodiscard]] bool isLate(uintptr_t Address) const {
    return !Run.Long && Run.Latest->Prefix != Run.Latest->HappensBefore && !isFresh(Address);
  }
  /// Of an iteration. A new access is a sticky one that no iteration like it has made.
  enum class Effect : uint8_t { None, NewAccess, Change };
  [[nodiscard]] Effect effectSince(const Mark &Start) const;
  [[nodiscard]] bool isTemporary(const Mark &Start, const Record &R) const;
  [[nodiscard]] bool changesValue(const Mark &Start, RecordRef Ref) const;
  [[nodiscard]] bool repeatsEarlierAccess(const Mark &Start, const Record &R) const;
  void leaveFootprint(uintptr_t Address, ByteMask Mask, Use How, PointId Point);

  const AddressSpace &Space;
  const AccessLog &Log;
  Threads &Run;
  Reservation Footprints;
  std::vector<WordId> TouchedWords;
  std::array<ThreadId, MaxThreads> Leaders{};
  std::set<PointId> Sticky;
  bool TrustsDeadWrites = true;
  bool SawTryLock = false;
};

} // namespace unfence

#endif
