// The hooks for plain accesses, loops, local variables and the heap.
#include "runtime/hooks/Hooks.h"

#include <algorithm>
#include <cstring>

using namespace unfence;

/// Copying or filling this many bytes counts as one loop iteration.
constexpr uint64_t BytesPerStep = 32;

/// Without this, a loop over large blocks could run for hours within the step limit.
static void countBulk(Machine &M, uint64_t Size, PointId Point) {
  M.Run.Steps += Size / BytesPerStep;
  M.countStep(Point);
}

/// A program that takes an address or an id apart, to hash it say, can tell whose it is.
static void notePartialRead(Machine &M, uint64_t Word) {
  M.Ids.noteUnfollowed(Word);
  if (M.Space.isInArena(withoutTag(Word))) __unfence_address_bits(withoutTag(Word));
}

void __unfence_read(const void *Address, uint64_t Size, uint32_t Point) {
  Machine &M = Machine::current();
  const uintptr_t Begin = addressOf(Address);
  M.Checked.read(Begin, Size, resolvePoint(Point));
  if (Size - 1 >= sizeof(uint64_t)) [[unlikely]] {
    if (Size >= BytesPerStep) countBulk(M, Size, resolvePoint(Point));
    M.noteCopy(Begin, Size);
    return;
  }
  const uint64_t Word = loadWord(Begin - Begin % 8);
  if (static_cast<uint8_t>(Word >> Begin % 8 * 8) == unfence::abi::Garbage) [[unlikely]]
    M.noteRead(Begin, Size, Word >> Begin % 8 * 8, resolvePoint(Point));
  if (Size < AddressBytes && Begin % 8 < AddressBytes && Word >> 40 != 0) [[unlikely]]
    notePartialRead(M, Word);
}

void __unfence_read_unset(uint32_t IsUnset, const char *Name, uint32_t Point) {
  if (IsUnset != 0) Machine::current().noteUnsetRead(resolvePoint(Point), Name);
}

void __unfence_write(void *Address, uint64_t Size, uint32_t Point) {
  Machine &M = Machine::current();
  M.Checked.write(addressOf(Address), Size, resolvePoint(Point));
  if (Size >= BytesPerStep) [[unlikely]]
    countBulk(M, Size, resolvePoint(Point));
}

void __unfence_write_dead(void *Address, uint64_t Size, uint32_t Point,
                          unfence::abi::LoopMark *Mark) {
  Machine &M = Machine::current();
  const RecordRef Begin = M.Log.endOf(M.Run.Id);
  M.Checked.write(addressOf(Address), Size, resolvePoint(Point));
  M.Loops.noteDeadWrite(*Mark, Begin);
}

void __unfence_dead_write_read() { Machine::current().Loops.distrustDeadWrites(); }

/// A thread's stack is saved at each of its events, so a deep one in a long loop adds up.
static void checkSavedStacks(Machine &M, PointId Point) {
  if (M.Run.Self->Segments.back().StackBegin > M.Limit.MaxHeapMiB << 20) [[unlikely]]
    M.Run.exceed(Point, "needed", M.Limit.MaxHeapMiB,
                 "MiB for a copy of its stack at each atomic operation", "--max-heap");
}

void __unfence_loop(unfence::abi::LoopMark *Mark, uint32_t Repeats, uint32_t Point) {
  Machine &M = Machine::current();
  M.countStep(resolvePoint(Point));
  checkSavedStacks(M, resolvePoint(Point));
  M.Loops.atHeader(*Mark, Repeats != 0, resolvePoint(Point));
}

void __unfence_step(uint32_t Point) {
  Machine &M = Machine::current();
  // The guard page would stop a recursion too, but could not say where.
  M.checkStack(resolvePoint(Point));
  checkSavedStacks(M, resolvePoint(Point));
  M.countStep(resolvePoint(Point));
}

void __unfence_branch(uint32_t Edge, uint64_t Distance) {
  Machine::current().takeEdge(Edge, Distance);
}

void *__unfence_frame_enter(uint64_t Size, uint64_t Align, uint32_t Point) {
  Machine &M = Machine::current();
  const uintptr_t Begin = alignUp(M.Run.State.FrameTop, std::max(Align, MinAlign));
  const uintptr_t End = M.Space.arena(M.Run.Id).Heap;
  if (Begin > End || Size > End - Begin) M.overflowStack(resolvePoint(Point));
  M.Run.State.FrameTop = alignUp(Begin + Size, MinAlign);
  // A frame that is popped leaves garbage behind, so each byte needs filling only once.
  if (uintptr_t &Filled = M.Run.Self->FramesFilled; Filled < M.Run.State.FrameTop) [[unlikely]] {
    Filled = std::max(Filled, M.Space.arena(M.Run.Id).Frames);
    std::memset(pointerTo<void>(Filled), unfence::abi::Garbage, M.Run.State.FrameTop - Filled);
    Filled = M.Run.State.FrameTop;
  }
  M.Stated.add(Premise::NoUseAfterScope);
  M.noteFrame(Begin, Size, resolvePoint(Point));
  return pointerTo<void>(Begin);
}

void *__unfence_frame_top() { return pointerTo<void>(Machine::current().Run.State.FrameTop); }

void __unfence_frame_leave(void *Top, uint32_t Point) {
  Machine &M = Machine::current();
  ThreadState &State = M.Run.State;
  M.Checked.expire(addressOf(Top), State.FrameTop - addressOf(Top), resolvePoint(Point), true);
  State.FrameTop = addressOf(Top);
  State.FreshFrames = std::min(State.FreshFrames, State.FrameTop);
}

void __unfence_expire(void *Address, uint64_t Size, uint32_t Point) {
  Machine::current().Checked.expire(addressOf(Address), Size, resolvePoint(Point), false);
}

void *__unfence_alloc(uint64_t Size, uint64_t Align) {
  return pointerTo<void>(Machine::current().Blocks.allocate(Size, Align));
}

void *__unfence_malloc(uint64_t Size, uint64_t Align) {
  return pointerTo<void>(Machine::current().Blocks.allocateOrReuse(Size, Align));
}

void __unfence_free(void *Address) {
  if (Address) Machine::current().Blocks.free(addressOf(Address));
}

uint64_t __unfence_alloc_size(void *Address) {
  RaceDetector &Checked = Machine::current().Checked;
  return Checked.occupantOf(Checked.blockAt(addressOf(Address), callerPoint())).Size;
}
