// The hooks for plain accesses, loops, local variables and the heap.
#include "runtime/hooks/Hooks.h"

#include <algorithm>
#include <cstring>

using namespace unfence;

/// New heap memory is filled with this, so that a forgotten initialisation does not pass as zero.
constexpr int Garbage = 0xA5;
/// Frames and blocks start on a word of their own, and blocks have a gap to catch overruns.
constexpr uint64_t MinAlign = 16;
/// `--max-heap` allows one block for this many bytes, which is about what tracking one can cost.
constexpr uint64_t HeapBytesPerBlock = 256;
/// A pointer's bytes from here up are free for tags.
constexpr unsigned AddressBytes = 6;
/// Copying or filling this many bytes counts as one loop iteration.
constexpr uint64_t BytesPerStep = 32;

/// Without this, a loop over large blocks could run for hours within the step limit.
static void countBulk(Machine &M, uint64_t Size, PointId Point) {
  M.Run.Steps += Size / BytesPerStep;
  M.countStep(Point);
}

void __unfence_read(const void *Address, uint64_t Size, uint32_t Point) {
  Machine &M = Machine::current();
  const uintptr_t Begin = addressOf(Address);
  M.Checked.read(Begin, Size, resolvePoint(Point));
  if (Size >= BytesPerStep) [[unlikely]]
    countBulk(M, Size, resolvePoint(Point));
  // A program that takes an address apart, to hash it say, can tell whose memory it is.
  if (M.isLibrary() && Size != 0 && Size < AddressBytes && Begin % 8 < AddressBytes &&
      M.belongsToClientThread(loadWord(Begin - Begin % 8) & expand((1U << AddressBytes) - 1)))
    M.giveUpSymmetry();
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
  Machine &M = Machine::current();
  M.checkStack(callerPoint());
  ThreadState &State = M.Run.State;
  const uintptr_t Begin = alignUp(State.HeapTop, std::max(Align, MinAlign));
  const uintptr_t End = M.Space.arena(M.Run.Id).End;
  if (Begin < State.HeapTop || Begin > End || Size > End - Begin)
    M.Run.exceed(callerPoint(), "allocated", M.Limit.MaxHeapMiB, "MiB", "--max-heap");
  if (const uint64_t Most = (M.Limit.MaxHeapMiB << 20) / HeapBytesPerBlock; State.NumBlocks >= Most)
    M.Run.exceed(callerPoint(), "allocated", Most, "blocks", "--max-heap");
  State.HeapTop = alignUp(Begin + Size, MinAlign) + MinAlign;
  M.Run.Self->Blocks.resize(State.NumBlocks++);
  M.Run.Self->Blocks.push_back({Begin, Size, callerPoint(), M.Run.Epoch});
  return std::memset(pointerTo<void>(Begin), Garbage, Size);
}

void __unfence_free(void *Address) {
  if (!Address) return;
  RaceDetector &Checked = Machine::current().Checked;
  Checked.free(Checked.blockAt(addressOf(Address), callerPoint()), callerPoint());
}

uint64_t __unfence_alloc_size(void *Address) {
  return Machine::current().Checked.blockAt(addressOf(Address), callerPoint()).Size;
}
