// The hooks for plain accesses, loops, local variables and the heap.
#include "runtime/Hooks.h"

#include <algorithm>
#include <cstring>

using namespace unfence;

/// New heap memory is filled with this, so that a forgotten initialisation does not pass as zero.
constexpr int Garbage = 0xA5;
/// Frames and blocks start on a word of their own, and blocks have a gap to catch overruns.
constexpr uint64_t MinAlign = 16;

void __unfence_read(const void *Address, uint64_t Size, uint32_t Point) {
  Machine::current().Checked.read(addressOf(Address), Size, resolvePoint(Point));
}

void __unfence_write(void *Address, uint64_t Size, uint32_t Point) {
  Machine::current().Checked.write(addressOf(Address), Size, resolvePoint(Point));
}

void __unfence_write_dead(void *Address, uint64_t Size, uint32_t Point,
                          unfence::abi::LoopMark *Mark) {
  Machine &M = Machine::current();
  const RecordRef Begin = M.Log.endOf(M.Run.Id);
  M.Checked.write(addressOf(Address), Size, resolvePoint(Point));
  M.Loops.noteDeadWrite(*Mark, Begin);
}

void __unfence_dead_write_read() { Machine::current().Loops.distrustDeadWrites(); }

void __unfence_loop(unfence::abi::LoopMark *Mark, uint32_t Repeats, uint32_t Point) {
  Machine &M = Machine::current();
  M.countStep(resolvePoint(Point));
  M.Loops.atHeader(*Mark, Repeats != 0, resolvePoint(Point));
}

void __unfence_step(uint32_t Point) { Machine::current().countStep(resolvePoint(Point)); }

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
  State.HeapTop = alignUp(Begin + Size, MinAlign) + MinAlign;
  M.Run.Self->Blocks.resize(State.NumBlocks++);
  M.Run.Self->Blocks.push_back({Begin, Size, callerPoint(), M.Run.Epoch});
  return std::memset(pointerTo<void>(Begin), Garbage, Size);
}

void __unfence_free(void *Address) {
  if (!Address) return;
  Memory &Checked = Machine::current().Checked;
  Checked.free(Checked.blockAt(addressOf(Address), callerPoint()), callerPoint());
}

uint64_t __unfence_alloc_size(void *Address) {
  return Machine::current().Checked.blockAt(addressOf(Address), callerPoint()).Size;
}
