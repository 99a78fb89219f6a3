// The state of the checked program's threads, and the way out of the one that is running.
#ifndef UNFENCE_RUNTIME_STATE_THREAD_H
#define UNFENCE_RUNTIME_STATE_THREAD_H

#include "checker/graph/Program.h"
#include "checker/verify/Stepper.h"
#include "runtime/state/AccessLog.h"
#include "runtime/state/Fiber.h"

#include <csignal>
#include <memory>
#include <string_view>
#include <vector>

namespace unfence {

/// What the runtime keeps for a thread and rewinds with it.
struct ThreadState {
  uintptr_t HeapTop = 0, FrameTop = 0;
  /// Memory from here on was made since the thread's last write event or fence, so no other
  /// can know it, or synchronise with a point of this thread at which it existed.
  uintptr_t FreshHeap = 0, FreshFrames = 0;
  /// In nanoseconds.
  int64_t Slept = 0;
  uint32_t NumBlocks = 0;
  /// `Thread::Locks` has this many entries, and the newest lock held is entry `Held - 1`.
  uint32_t NumLocks = 0, Held = 0;
  /// Events that changed something; those and the writes that did not.
  uint16_t NumChanges = 0, NumWrites = 0;
  uint16_t NumSpawned = 0;
  uint16_t NumSpuriousWakeUps = 0, NumTimeOuts = 0;
  /// The thread's epoch at its latest time-out.
  uint16_t LastTimeOut = 0;
  uint32_t Caller = 0;
  /// `Thread::AddressUses` has this many entries, and may have had no room for more.
  uint32_t NumAddressUses = 0;
  bool ForgotAddressUses = false;
  /// How often it has been given a freed address.
  uint8_t NumReuses = 0;
  /// Of the main thread. See `IdCollisions`.
  uint8_t IdPattern = 0;
  /// Its latest read of a variable that was never initialised. The name is null if it made none,
  /// and empty if the point has it.
  PointId UnsetPoint{};
  const char *UnsetName = nullptr;

  void endFreshness() {
    FreshHeap = HeapTop;
    FreshFrames = FrameTop;
  }
};

struct HeapBlock {
  uintptr_t Address;
  uint64_t Size;
  /// The largest size that fits at this address.
  uint64_t Room;
  /// As in `Record`.
  uint64_t Sequence;
  PointId Origin;
  int32_t Epoch;

  /// A word in the gap after it. It names the latest allocation to have reused the address, or is
  /// 0.
  [[nodiscard]] uintptr_t successorSlot() const { return Address + Room + sizeof(uint64_t); }
};

/// A thread has compared the addresses of two blocks. If `Other` is 0, it ordered or hashed one.
struct AddressUse {
  uintptr_t Block, Other;
  int32_t Epoch;
  friend bool operator==(const AddressUse &, const AddressUse &) = default;
};

/// What a thread ran between one event and its next action.
struct Segment {
  uint64_t Serial;   ///< Of the event.
  uint64_t Sequence; ///< Ascends in the order of running.
  uint32_t Index;    ///< Of the event.
  RecordRef LogBegin;
  /// Where it stopped. Its stack is saved at `StackBegin` once the thread has run on.
  Continuation Stopped;
  size_t StackBegin, StackEnd;
  ThreadState State;
};

struct Thread {
  std::unique_ptr<FiberStack> Stack;
  /// What it starts from in a window. Otherwise all zero, and it starts with an empty arena.
  ThreadState Settled;
  std::vector<Segment> Segments;
  std::vector<char> SavedStacks;
  /// In ascending address. Freed blocks stay.
  std::vector<HeapBlock> Blocks;
  std::vector<AddressUse> AddressUses;
  /// Its frames have been filled with garbage up to here.
  uintptr_t FramesFilled = 0;
  /// A lock, and the value of `ThreadState::Held` before it was taken.
  std::vector<std::pair<uintptr_t, uint32_t>> Locks;
  /// The threads that its first, second, ... spawn starts, in any execution.
  std::vector<ThreadId> Children;
};

/// The threads, and which of them is running.
struct Threads {
  std::array<Thread, MaxThreads> All;
  /// As in `Settings`, until it has happened.
  bool BreakAtFault = false;

  ThreadId Id{};
  Thread *Self = nullptr;
  ThreadState State;
  const Graph *G = nullptr;
  /// The event that the thread was resumed after.
  const Event *Latest = nullptr;
  /// In a long run, which has no graph, the step that it was resumed after. Otherwise null.
  const Performed *Long = nullptr;
  /// As in `PlainAccess`.
  int32_t Epoch = 0;
  /// Records from here on are of this segment, and of this iteration of the innermost loop.
  RecordRef Recent = 0;
  /// Loop iterations in this segment.
  uint64_t Steps = 0;

  Continuation Scheduler = nullptr;
  Action Next;
  Fault Why;

  [[nodiscard]] const ThreadState &stateOf(ThreadId T) const {
    const std::vector<Segment> &Own = All[indexOf(T)].Segments;
    return T == Id ? State : Own.empty() ? All[indexOf(T)].Settled : Own.back().State;
  }
  [[nodiscard]] bool happenedBefore(ThreadId T, int32_t AtEpoch) const {
    return T == Id ||
           AtEpoch < static_cast<int32_t>(Long ? Long->View[indexOf(T)] : Latest->HappensBefore[T]);
  }

  /// Hands `Next` to the scheduler. Returns if and when the action has become an event.
  void yield() {
    const Continuation From = boost::context::detail::jump_fcontext(Scheduler, nullptr).fctx;
    Scheduler = From;
  }
  /// Ends an idle iteration. Returns only in a long run, to make another.
  void spin() {
    Next.Kind = ActionKind::Spin;
    yield();
  }
  [[noreturn]] void stop(ActionKind Kind) {
    if (Kind == ActionKind::Halt && Why.What == Fault::Kind::Violation &&
        std::exchange(BreakAtFault, false))
      (void)std::raise(SIGTRAP);
    Next.Kind = Kind;
    yield();
    __builtin_unreachable();
  }

  /// The caller then calls `stop(ActionKind::Halt)`. Its frame is never unwound, so nothing on it
  /// may own memory by then.
  Fault &prepareFault(Fault::Kind What, PointId Point, std::string_view Message) {
    Why = Fault();
    Why.What = What;
    Why.Point = Point;
    Why.Message = Message;
    return Why;
  }
  [[noreturn]] void halt(Fault::Kind What, PointId Point, std::string_view Message) {
    prepareFault(What, Point, Message);
    stop(ActionKind::Halt);
  }
  [[noreturn]] void violate(ViolationKind Kind, PointId Point, std::string_view Message) {
    prepareFault(Fault::Kind::Violation, Point, Message).Violated = Kind;
    stop(ActionKind::Halt);
  }
  /// "a thread <Did> more than <Limit> <Unit>; raise <Flag>"
  [[noreturn]] void exceed(PointId Point, const char *Did, uint64_t Limit, const char *Unit,
                           const char *Flag) {
    prepareFault(Fault::Kind::Limit, Point,
                 std::string("a thread ") + Did + " more than " + std::to_string(Limit) + " " +
                     Unit + "; raise " + Flag);
    stop(ActionKind::Halt);
  }
  [[noreturn]] void restart() { halt(Fault::Kind::Restart, {}, ""); }
};

} // namespace unfence

#endif
