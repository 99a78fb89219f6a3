// The hooks for atomics, fences and locks: each hands an action to the explorer.
#include "checker/base/Invariant.h"
#include "runtime/hooks/Hooks.h"

#include <cstring>

using namespace unfence;

uint32_t __unfence_cas_succeeded = 0;

namespace {

/// The order of each access to the state of an abstract object.
constexpr uint32_t StateOrder =
    __ATOMIC_RELAXED | unfence::abi::InertAccess | unfence::abi::UnalignedAccess;

Value widen(uint64_t Low, uint64_t High) { return Value(High) << 64 | Low; }

OrderRef decodeOrder(const Machine &M, uint32_t Order) {
  using enum MemoryOrder;
  Order &= ~(unfence::abi::InertAccess | unfence::abi::UnalignedAccess);
  constexpr std::array<MemoryOrder, unfence::abi::FirstSiteOrder> Literals = {
      Relaxed, Acquire, Acquire, Release, AcqRel, SeqCst, SeqCst, SeqCst};
  if (Order < unfence::abi::FirstSiteOrder) return Literals[Order];
  require(Order - unfence::abi::FirstSiteOrder < M.NumSites,
          "a hook names a site that does not exist");
  return SiteId(Order - unfence::abi::FirstSiteOrder);
}

Action &beginAccess(Machine &M, ActionKind Kind, const void *Address, uint32_t Size, uint32_t Order,
                    PointId Point) {
  Action &Access = M.begin(Kind, Point);
  Access.Address = addressOf(Address);
  Access.Size = Size;
  Access.Order = decodeOrder(M, Order);
  Access.Inert = (Order & unfence::abi::InertAccess) != 0;
  if ((Order & unfence::abi::UnalignedAccess) == 0 && (Access.Address & (Size - 1)) != 0)
    M.Run.violate(ViolationKind::InvalidAccess, Point, "an atomic access is misaligned");
  return Access;
}

struct Outcome {
  Value Old;
  bool Wrote;
};

/// Whatever the only thread does happens before all else, and can be done in one way only.
Outcome performAlone(Machine &M, const Action &Access) {
  Outcome Result{0, Access.Kind != ActionKind::Load};
  void *Bytes = pointerTo<void>(Access.Address);
  if (Access.Kind != ActionKind::Store) {
    M.Checked.read(Access.Address, Access.Size, Access.Point);
    std::memcpy(&Result.Old, Bytes, Access.Size);
    M.noteRead(Access.Address, Access.Size, static_cast<uint64_t>(Result.Old), Access.Point);
  }
  if (Access.Kind == ActionKind::Cas) Result.Wrote = Result.Old == Access.Expected;
  if (!Result.Wrote) return Result;
  const Value New =
      Access.Kind == ActionKind::Store ? Access.Operand : updatedValue(Access, Result.Old);
  M.Checked.write(Access.Address, Access.Size, Access.Point);
  std::memcpy(Bytes, &New, Access.Size);
  return Result;
}

/// What the explorer made of the access that the thread asked for.
Performed lastEvent(const Threads &Run) {
  const Event &E = *Run.Latest;
  const Action &Access = Run.G->actionOf(E);
  const Value Old = E.Exclusive ? (*Run.G)[E.Previous].Data : E.Data;
  // The explorer may leave out the write of an update that changes nothing.
  const bool Wrote = Access.Kind == ActionKind::Cas ? Old == Access.Expected && !E.Spurious
                                                    : Access.Kind != ActionKind::Load;
  return {.Done = &Access, .Index = E.Index, .Old = Old, .New = E.Data, .Wrote = Wrote};
}

/// Carries out the access in `Threads::Next`.
Outcome perform(Machine &M) {
  Threads &Run = M.Run;
  // A library's set-up is run one way; a closed program may show a spurious failure.
  if (M.isAlone() && (!Run.Next.Weak || M.isLibrary())) return performAlone(M, Run.Next);
  M.Checked.announce(Run.Next);
  Run.yield();

  const Performed Step = Run.Long ? *Run.Long : lastEvent(Run);
  const Action &Access = *Step.Done;
  const Value Old = Step.Old, New = Step.New;
  if (static_cast<uint8_t>(Old) == unfence::abi::Garbage && Access.Kind != ActionKind::Store &&
      Old == Access.Initial) [[unlikely]]
    M.noteRead(Access.Address, Access.Size, static_cast<uint64_t>(Old), Access.Point);
  if (!Step.Wrote) return {Old, false};
  M.Checked.wroteAtomically(Access.Address, Access.Size, Access.Location, Access.Point, Step.Index);
  if (Run.Long) std::memcpy(pointerTo<void>(Access.Address), &Run.Long->New, Access.Size);
  // Calls on one thread have the same stack addresses, which others can now compare.
  if (const Arena &Own = M.Space.arena(Run.Id);
      withoutTag(static_cast<uint64_t>(New)) - Own.Frames < Own.Heap - Own.Frames)
    M.observeIdentity(false);
  const bool Changes = Access.Kind == ActionKind::Store || New != Old;
  M.notePublication(Changes && !(Access.IsLock && M.Loops.locksAreIdle()));
  return {Old, true};
}

bool tryLock(Machine &M, void *Word) {
  Action &Lock = beginAccess(M, ActionKind::Cas, Word, 4,
                             __ATOMIC_ACQUIRE | unfence::abi::InertAccess, callerPoint());
  Lock.Operand = 1;
  Lock.IsLock = true;
  const Outcome Result = perform(M);
  if (Result.Old > 1)
    M.Run.violate(ViolationKind::Assertion, callerPoint(),
                  "use of a lock that was destroyed or never initialised");
  if (Result.Wrote) __unfence_hold(Word);
  return Result.Wrote;
}

/// Returns the list of held locks that starts at `Held`, less this one.
uint32_t withoutLock(Threads &Run, uint32_t Held, uintptr_t Word) {
  const auto [Address, Rest] = Run.Self->Locks[Held - 1];
  if (Address == Word) return Rest;
  const uint32_t Shorter = withoutLock(Run, Rest, Word);
  Run.Self->Locks.resize(Run.State.NumLocks);
  Run.Self->Locks.emplace_back(Address, Shorter);
  return ++Run.State.NumLocks;
}

} // namespace

unfence::abi::Wide __unfence_load(void *Address, uint32_t Size, uint32_t Order, uint32_t Point) {
  Machine &M = Machine::current();
  beginAccess(M, ActionKind::Load, Address, Size, Order, resolvePoint(Point));
  return perform(M).Old;
}

void __unfence_store(void *Address, uint32_t Size, uint64_t Low, uint64_t High, uint32_t Order,
                     uint32_t Point) {
  Machine &M = Machine::current();
  beginAccess(M, ActionKind::Store, Address, Size, Order, resolvePoint(Point)).Operand =
      widen(Low, High);
  perform(M);
}

unfence::abi::Wide __unfence_rmw(void *Address, uint32_t Size, uint32_t Op, uint64_t Low,
                                 uint64_t High, uint32_t Order, uint32_t Point) {
  Machine &M = Machine::current();
  Action &Update = beginAccess(M, ActionKind::Rmw, Address, Size, Order, resolvePoint(Point));
  Update.Op = RmwOp(Op);
  Update.Operand = widen(Low, High);
  if (!isModelled(Update.Op, Size))
    M.Run.halt(Fault::Kind::Unsupported, Update.Point,
               "atomic arithmetic on a floating-point type other than float and double");
  return perform(M).Old;
}

unfence::abi::Wide __unfence_cas(void *Address, uint32_t Size, uint64_t ExpectedLow,
                                 uint64_t ExpectedHigh, uint64_t Low, uint64_t High, uint32_t Weak,
                                 uint32_t Order, uint32_t FailureOrder, uint32_t Point) {
  Machine &M = Machine::current();
  Action &Swap = beginAccess(M, ActionKind::Cas, Address, Size, Order, resolvePoint(Point));
  Swap.Expected = widen(ExpectedLow, ExpectedHigh);
  Swap.Operand = widen(Low, High);
  Swap.Weak = Weak != 0;
  Swap.FailureOrder = decodeOrder(M, FailureOrder);
  const Outcome Result = perform(M);
  if (!Result.Wrote) {
    if (!M.isAlone()) M.Stated.add(Premise::NoStarvation);
    M.Watch.compareWide(widen(ExpectedLow, ExpectedHigh), Result.Old);
  }
  __unfence_cas_succeeded = Result.Wrote;
  return Result.Old;
}

Value __unfence_state_load(void *State) {
  return __unfence_load(State, sizeof(Value), StateOrder, unfence::abi::CallerPoint);
}

uint32_t __unfence_state_swap(void *State, uint64_t OldLow, uint64_t OldHigh, uint64_t Low,
                              uint64_t High) {
  Machine &M = Machine::current();
  Action &Swap = beginAccess(M, ActionKind::Cas, State, sizeof(Value), StateOrder, callerPoint());
  Swap.Expected = widen(OldLow, OldHigh);
  Swap.Operand = widen(Low, High);
  return perform(M).Wrote;
}

void __unfence_fence(uint32_t Order, uint32_t Point) {
  Machine &M = Machine::current();
  if (M.isAlone()) return;
  M.begin(ActionKind::Fence, resolvePoint(Point)).Order = decodeOrder(M, Order);
  M.Run.yield();
  M.Run.State.endFreshness();
}

void __unfence_lock(void *Word) {
  Machine &M = Machine::current();
  for (uint16_t FirstEvent = M.Run.Epoch; !tryLock(M, Word); FirstEvent = M.Run.Epoch) {
    Action &Blocked = M.begin(ActionKind::Spin, callerPoint());
    Blocked.Argument = FirstEvent;
    Blocked.Quiet = true;
    M.Run.spin();
  }
}

uint32_t __unfence_try_lock(void *Word) {
  Machine &M = Machine::current();
  M.Loops.noteTryLock();
  return tryLock(M, Word);
}

uint32_t __unfence_holds(void *Word) {
  const Threads &Run = Machine::current().Run;
  for (uint32_t Held = Run.State.Held; Held != 0; Held = Run.Self->Locks[Held - 1].second)
    if (Run.Self->Locks[Held - 1].first == addressOf(Word)) return 1;
  return 0;
}

void __unfence_unlock(void *Word) {
  Machine &M = Machine::current();
  if (__unfence_holds(Word) == 0)
    M.Run.violate(ViolationKind::Assertion, callerPoint(),
                  "a thread unlocks a mutex that it does not hold");
  beginAccess(M, ActionKind::Store, Word, 4, __ATOMIC_RELEASE, callerPoint()).IsLock = true;
  perform(M);
  __unfence_let_go(Word);
}

void __unfence_hold(void *Token) {
  Threads &Run = Machine::current().Run;
  Run.Self->Locks.resize(Run.State.NumLocks);
  Run.Self->Locks.emplace_back(addressOf(Token), Run.State.Held);
  Run.State.Held = ++Run.State.NumLocks;
}

void __unfence_let_go(void *Token) {
  Threads &Run = Machine::current().Run;
  require(__unfence_holds(Token) != 0, "a model lets go of a lock that is not held");
  Run.State.Held = withoutLock(Run, Run.State.Held, addressOf(Token));
}
