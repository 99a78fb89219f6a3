// Checks the running thread's accesses: for bounds, for lifetime and for races, byte by byte.
#ifndef UNFENCE_RUNTIME_MACHINE_RACEDETECTOR_H
#define UNFENCE_RUNTIME_MACHINE_RACEDETECTOR_H

#include "runtime/machine/IdleLoops.h"
#include "runtime/state/ForwardLog.h"
#include "runtime/state/Thread.h"

#include <unordered_map>
#include <vector>

namespace unfence {

/// Plain accesses go to real memory. Atomic writes live only in the graph, until a plain access
/// needs the latest of them; a long run writes them to memory at once. Each method halts the thread
/// if the access is at fault.
class RaceDetector {
public:
  RaceDetector(const AddressSpace &Space, AccessLog &Log, ForwardLog &Forward, Threads &Run,
               IdleLoops &Loops)
      : Space(Space), Log(Log), Forward(Forward), Run(Run), Loops(Loops) {}

  /// Just before the program does so itself.
  void read(uintptr_t Address, uint64_t Size, PointId Point);
  void write(uintptr_t Address, uint64_t Size, PointId Point);

  /// Ends the life of a heap block.
  void free(uintptr_t Address, uint64_t Size, PointId Point);
  /// Gives a freed block to the allocation whose own address is `Occupant`: a write of garbage.
  void renew(const HeapBlock &Home, uintptr_t Occupant, uint64_t Size, PointId Point);
  /// Ends the life of local variables: a write of garbage. Unused words of a frame that is popped
  /// need none, since the bounds check catches any later access.
  void expire(uintptr_t Address, uint64_t Size, PointId Point, bool OnlyIfUsed);
  /// The last block that starts at or before an address in an arena.
  [[nodiscard]] const HeapBlock *findBlock(uintptr_t Address) const;
  /// The live block that starts at this address.
  const HeapBlock &blockAt(uintptr_t Address, PointId Point);

  /// The latest allocation to have got this block's address.
  [[nodiscard]] const HeapBlock &occupantOf(const HeapBlock &Home) const {
    const uintptr_t Occupant = loadWord(Home.successorSlot());
    return Occupant == 0 ? Home : *findBlock(Occupant);
  }
  /// 0 if the block has never been freed.
  [[nodiscard]] RecordRef firstFreeOf(const HeapBlock &Home) const;
  /// For bytes of one word that may be accessed: whether no plain write has given any a value.
  [[nodiscard]] bool isUnset(uintptr_t Address, uint64_t Size) const;

  /// Fills in the location of the flag that says that a block's address is free.
  void announceFreeFlag(Action &Access);
  /// For an atomic access that the thread is about to ask for: fills in its location. It has the
  /// race of a read with the view that the thread has now, since it could read an older write.
  void announce(Action &Access);
  /// After such an access has turned out to write, as event `Index`.
  void wroteAtomically(uintptr_t Address, uint64_t Size, LocationId Location, PointId Point,
                       int32_t Index);

  void forgetLocations() {
    Lives.clear();
    LifeIds.clear();
  }

private:
  /// A whole access of the program.
  struct Request {
    TraceStep::Kind What;
    uintptr_t Address;
    uint64_t Size;
    PointId Point;
    bool Writes;
  };
  /// The part of one that lies in one word.
  struct Piece {
    uintptr_t Address;
    WordId Word;
    ByteMask Mask;
  };
  /// The newest plain writes to some bytes.
  struct LastWrites {
    /// Of the newest of them. 0 if there is none.
    uint64_t Newest = 0;
    /// Records before this are ordered before them. 0 unless they cover all the bytes.
    uint64_t Horizon = 0;
    /// The same for the same writes, in whatever order their threads ran.
    uint64_t Identity = 0;
  };
  /// An atomic object between two plain writes to it.
  struct Life {
    Value Initial;
    uintptr_t Address;
    uint64_t Size;
    uint64_t Writers;
    friend bool operator==(const Life &, const Life &) = default;
  };
  struct LifeHash {
    size_t operator()(const Life &L) const;
  };

  template <typename Fn> void forEachPiece(const Request &R, Fn Visit);
  bool isTracked(const Request &R);
  bool checkBounds(const Request &R);
  LastWrites checkWrites(const Request &R, const Piece &P);
  void checkOrdered(const Request &R, const Piece &P, RecordRef List, uint64_t Horizon);
  void syncAtomics(const Request &R, const Piece &P, uint64_t Horizon);
  void writePiece(const Request &R, const Piece &P, AccessKind Kind);
  void fillWithGarbage(const Piece &P);
  LocationId locationOf(const Life &Fresh);
  void checkLogSize(PointId Point);
  void push(const Request &R, const Piece &P, AccessKind Kind, uint64_t Data, int32_t Epoch);
  [[nodiscard]] bool isRecent(RecordRef Ref, ByteMask Mask) const;
  [[nodiscard]] ByteMask writtenSince(const Record &Earlier) const;

  [[noreturn]] void reportConflict(const Request &R, RecordRef Ref);
  [[noreturn]] void report(const Request &R, ViolationKind Kind, std::string_view Message,
                           std::optional<PlainAccess> Earlier = std::nullopt, bool IsRace = false);

  const AddressSpace &Space;
  AccessLog &Log;
  ForwardLog &Forward;
  Threads &Run;
  IdleLoops &Loops;
  /// Indexed by `LocationId`.
  std::vector<Life> Lives;
  std::unordered_map<Life, LocationId, LifeHash> LifeIds;
};

} // namespace unfence

#endif
