// The hooks for threads, their identity, choices and failures.
#include "checker/verify/Observations.h"
#include "runtime/hooks/Hooks.h"

using namespace unfence;

uint32_t __unfence_caller = 0;

void __unfence_fail(uint32_t Kind, const char *Message) {
  Machine &M = Machine::current();
  M.checkStack(callerPoint());
  using enum unfence::abi::Failure;
  const auto What = unfence::abi::Failure(Kind);
  if (What == Unsupported || What == OverModelSize) {
    M.Run.prepareFault(Fault::Kind::Unsupported, callerPoint(), Message).IsOverSize =
        What == OverModelSize;
    M.Run.stop(ActionKind::Halt);
  }
  M.Run.violate(What == InvalidAccess ? ViolationKind::InvalidAccess : ViolationKind::Assertion,
                callerPoint(), Message);
}

void __unfence_assume(uint32_t Condition) {
  if (Condition != 0) return;
  Machine &M = Machine::current();
  M.begin(ActionKind::Assume, callerPoint()).Quiet = M.Loops.isQuiet();
  M.Run.stop(ActionKind::Assume);
}

uint32_t __unfence_choose(uint32_t Count) {
  if (Count <= 1) return 0;
  Machine &M = Machine::current();
  M.begin(ActionKind::Choose, callerPoint()).Argument = Count;
  M.Run.yield();
  return static_cast<uint32_t>(M.Run.Long ? M.Run.Long->Old : M.Run.Latest->Data);
}

void __unfence_observe(uint32_t Kind, const char *Label, int64_t Number) {
  Machine &M = Machine::current();
  Action &Made = M.begin(ActionKind::Observe, callerPoint());
  if (M.isLibrary())
    M.Run.halt(Fault::Kind::Unsupported, Made.Point, "an observation in a library check");
  const bool IsFirst = M.isAlone() && M.Run.Epoch == (M.Ids.areHashed() ? 3 : 2);
  if (static_cast<Observed>(Kind) == Observed::Side && !IsFirst)
    M.Run.halt(Fault::Kind::Unsupported, Made.Point,
               "unfence::adds_no_outcome anywhere but first in main()");
  Made.Expected = Kind;
  Made.Argument = M.numberLabel(Label);
  Made.Operand = Number;
  M.Run.yield();
  ++M.Run.State.NumChanges;
}

void __unfence_note(const char *Assumption) {
  Machine::current().checkStack(callerPoint());
  Machine::current().assume(Assumption);
}

uint32_t __unfence_spawn(void (*Entry)(void *), void *Argument) {
  Machine &M = Machine::current();
  M.Stated.add(Premise::AllocationsSucceed);
  return indexOf(M.spawn(Entry, Argument, callerPoint()));
}

void __unfence_join(uint32_t Thread) {
  Machine::current().join(ThreadId(std::min(Thread, MaxThreads)), callerPoint());
}

void __unfence_join_all() { Machine::current().joinAll(ThreadId(0), callerPoint()); }

void __unfence_thread_exit() {
  Machine &M = Machine::current();
  M.begin(ActionKind::Exit, {});
  if (M.Run.State.Held != 0)
    M.assume("A lock that is never unlocked is one of POSIX. For a C++ mutex, it is undefined if "
             "its owner or its lifetime ends first.");
  M.Run.stop(ActionKind::Exit);
}

void __unfence_run_client(const detail::declaration *Declared) {
  Machine::current().runClient(*Declared);
}

uint32_t __unfence_self() {
  Machine &M = Machine::current();
  M.observeIdentity(true);
  M.Ids.noteIdRead();
  return indexOf(M.Run.Id);
}

void *__unfence_tls() {
  Machine &M = Machine::current();
  M.observeIdentity(false);
  return pointerTo<void>(M.Space.arena(M.Run.Id).Tls);
}

void **__unfence_thread_slots() {
  const Machine &M = Machine::current();
  return pointerTo<void *>(M.Space.arena(M.Run.Id).Slots);
}

void __unfence_address_order(uint64_t Left, uint64_t Right) {
  Machine &M = Machine::current();
  if (M.belongsToClientThread(Left) && M.belongsToClientThread(Right) &&
      M.Space.ownerOf(Left) != M.Space.ownerOf(Right))
    M.giveUpSymmetry();
  M.Watch.order(Left, Right);
}

void __unfence_address_equal(uint64_t Left, uint64_t Right) {
  if (Left != Right) Machine::current().Watch.compare(Left, Right);
}

void __unfence_address_bits(uint64_t Address) {
  Machine &M = Machine::current();
  if (M.belongsToClientThread(Address)) M.giveUpSymmetry();
  if (M.Space.hasWord(withoutTag(Address)) && !M.isAside()) M.Stated.add(Premise::FixedAddresses);
  M.Watch.inspect(Address);
  M.Ids.noteHashed(Address);
}

void __unfence_id_order(uint64_t Left, uint64_t Right) {
  Machine::current().Ids.noteOrdered(Left, Right);
}

uint64_t __unfence_id_alias(uint64_t Word) { return Machine::current().Ids.aliasOf(Word); }

uint64_t __unfence_id_result(uint64_t Own, uint64_t Aliased, uint32_t Part) {
  return Own == Aliased ? Own
                        : Machine::current().Ids.resultOf(Own, Aliased,
                                                          static_cast<unfence::abi::IdPart>(Part));
}
