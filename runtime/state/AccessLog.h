// The accesses that each thread has made. It is both the race detector's shadow memory and the
// undo log.
#ifndef UNFENCE_RUNTIME_STATE_ACCESSLOG_H
#define UNFENCE_RUNTIME_STATE_ACCESSLOG_H

#include "runtime/state/AddressSpace.h"

#include <array>
#include <cstring>

namespace unfence {

/// A thread and a position in its log. 0 is no record.
using RecordRef = uint32_t;

/// One bit for each byte of a word.
using ByteMask = uint8_t;

enum class AccessKind : uint8_t {
  Write,
  Free,
  Read,
  AtomicRead, ///< Also a store or a compare-exchange that has yet to happen.
  /// An update that has yet to happen. It is sure to write, even if it is put off for ever.
  AtomicUpdate,
  AtomicWrite,
  /// No access of the program: an atomic's latest value was copied to memory for a plain access.
  Sync,
};

/// The epoch of what happens before every event: the calls that led to a window.
constexpr int32_t BeforeAll = -1;

/// An access to some bytes of one word.
struct Record {
  /// Of `Write` and `Sync`: the word as it was. Of atomics: the `LocationId`.
  uint64_t Data;
  ByteMask Mask : 8;
  AccessKind Kind : 3;
  /// Of `Write`: the bytes had another value when the thread next stopped.
  uint64_t Changed : 1;
  /// Of `Write`: the bytes that hold garbage, as a life has ended or begun there.
  uint64_t Unset : 8;
  /// Ascends in the order of running.
  uint64_t Sequence : 44;
  WordId Word;
  /// The previous record in the same list of the same word.
  RecordRef Next;
  PointId Point;
  /// As in `PlainAccess`, or `BeforeAll`.
  int32_t Epoch;
};

static_assert(sizeof(Record) == 32);

/// The records of one word, newest first.
struct Cell {
  RecordRef Writes, Reads, Atomics;
};

/// 0xFF for each byte in the mask.
inline uint64_t expand(ByteMask Mask) {
  const uint64_t Bits = (Mask * 0x0101010101010101ULL) & 0x8040201008040201ULL;
  return (((Bits + 0x7F7F7F7F7F7F7F7FULL) >> 7) & 0x0101010101010101ULL) * 0xFF;
}

constexpr uint64_t GarbageWord = 0x0101010101010101ULL * abi::Garbage;

inline uint64_t loadWord(uintptr_t Address) {
  uint64_t Word = 0;
  std::memcpy(&Word, pointerTo<void>(Address), sizeof Word);
  return Word;
}

inline void storeBytes(uintptr_t Address, ByteMask Mask, uint64_t From) {
  const uint64_t Word = (loadWord(Address) & ~expand(Mask)) | (From & expand(Mask));
  std::memcpy(pointerTo<void>(Address), &Word, sizeof Word);
}

/// Any set of threads can be rewound, provided that nothing left depends on what goes. Without a
/// race, writes to a byte are ordered by happens-before, so undoing the newest first is right.
class AccessLog {
  static constexpr unsigned IndexBits = 24;
  /// Keeps the threads' logs out of each other's cache sets.
  static constexpr unsigned Skew = 37;

public:
  static constexpr uint32_t Capacity = (1U << IndexBits) - MaxThreads * Skew - 1;

  explicit AccessLog(const AddressSpace &Space)
      : Space(Space), Cells(Space.numWords() * sizeof(Cell)),
        Records((size_t(MaxThreads) << IndexBits) * sizeof(Record)) {
    for (unsigned T = 0; T < MaxThreads; ++T) Ends[T] = beginOf(ThreadId(T));
  }

  [[nodiscard]] static ThreadId threadOf(RecordRef Ref) { return ThreadId(Ref >> IndexBits); }
  [[nodiscard]] static RecordRef beginOf(ThreadId T) {
    return (indexOf(T) << IndexBits) + indexOf(T) * Skew + 1;
  }
  [[nodiscard]] RecordRef endOf(ThreadId T) const { return Ends[indexOf(T)]; }
  [[nodiscard]] Record &operator[](RecordRef Ref) const { return Records.as<Record>()[Ref]; }
  [[nodiscard]] Cell &cell(WordId Word) const { return Cells.as<Cell>()[Word]; }

  void push(ThreadId T, AccessKind Kind, WordId Word, ByteMask Mask, int32_t Epoch, PointId Point,
            uint64_t Data) {
    const RecordRef Ref = Ends[indexOf(T)]++;
    const RecordRef Next = Kind == AccessKind::Sync ? 0 : std::exchange(listOf(Word, Kind), Ref);
    (*this)[Ref] = {Data, Mask, Kind, 0, 0, NextSequence++, Word, Next, Point, Epoch};
  }

  /// Undoes a thread's records from `NewEnd` on.
  void rewind(ThreadId T, RecordRef NewEnd) {
    for (RecordRef Ref = std::exchange(Ends[indexOf(T)], NewEnd); Ref-- > NewEnd;) {
      const Record &R = (*this)[Ref];
      if (R.Kind == AccessKind::Write || R.Kind == AccessKind::Sync)
        storeBytes(Space.addressOf(R.Word), R.Mask, R.Data);
      if (R.Kind == AccessKind::Sync) continue;
      linkTo(Ref) = R.Next;
    }
  }

  /// Whether memory differs from what a write found there, in these bytes.
  [[nodiscard]] bool differs(const Record &Write, ByteMask Mask) const {
    return ((loadWord(Space.addressOf(Write.Word)) ^ Write.Data) & expand(Mask)) != 0;
  }

  [[nodiscard]] uint64_t numPushed() const { return NextSequence; }

private:
  friend class ForwardLog;

  [[nodiscard]] RecordRef &linkTo(RecordRef Ref) const {
    RecordRef *Link = &listOf((*this)[Ref].Word, (*this)[Ref].Kind);
    while (*Link != Ref) Link = &(*this)[*Link].Next;
    return *Link;
  }
  [[nodiscard]] RecordRef &listOf(WordId Word, AccessKind Kind) const {
    Cell &C = cell(Word);
    return Kind <= AccessKind::Free ? C.Writes : Kind == AccessKind::Read ? C.Reads : C.Atomics;
  }

  const AddressSpace &Space;
  Reservation Cells, Records;
  std::array<RecordRef, MaxThreads> Ends{};
  uint64_t NextSequence = 1;
};

} // namespace unfence

#endif
