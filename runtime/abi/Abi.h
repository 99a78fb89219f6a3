// The contract between instrumented code and the runtime: hooks, primitives and the module record.
#ifndef UNFENCE_RUNTIME_ABI_ABI_H
#define UNFENCE_RUNTIME_ABI_ABI_H

#include "checker/base/RmwOp.h"

#include <stdint.h>

namespace unfence::detail {
struct declaration; // NOLINT(readability-identifier-naming): it is a public header's.
} // namespace unfence::detail

namespace unfence::abi {

/// An `Order` argument below this is a literal `__ATOMIC_*` value. From here on it is
/// `FirstSiteOrder + site`, and the runtime looks the order up in the assignment under test.
constexpr uint32_t FirstSiteOrder = 8;
/// Added to the `Order` of an access inside a model. No fence of the program pairs with it.
constexpr uint32_t InertAccess = 1U << 30;
/// Added to the `Order` of an access that libatomic performs, which takes any address.
constexpr uint32_t UnalignedAccess = 1U << 29;

/// A `Point` argument numbers one instrumented instruction. This value stands for an instruction
/// with no frame in the user's code: the runtime reports `__unfence_caller` in its place.
constexpr uint32_t CallerPoint = 0;

/// Each byte of a new heap block or local variable, so that a forgotten initialisation shows.
constexpr uint8_t Garbage = 0xA5;

/// A thread's `pthread_t`. Its lower half is the kernel's id, which has at most 22 bits. Both are
/// spread out as real ones are, and unlike any other number that a program is likely to have.
constexpr uint64_t ThreadHandleStep = 0x3'0000'7151;
constexpr uint64_t threadHandle(uint32_t Thread) {
  return 0x7F00'0020'7151 + Thread * ThreadHandleStep;
}
/// True of every handle, and of few other words.
constexpr bool looksLikeThreadHandle(uint64_t Word) {
  return (Word & 0xFFFF'FF00'FFE0'0000) == 0x7F00'0020'0000;
}

/// What the code shows about a number that may come from a thread's id.
enum class IdPart : uint8_t {
  Any,
  Index, ///< It is too small to tell all threads apart.
  Piece, ///< It is a digit or a byte, and the others are used too.
};

/// For `__unfence_note`. The verdict lists these among the things that it takes to be absent.
constexpr const char *OverrunNote = "overrun within an object";
constexpr const char *ThreadReuseNote = "reuse of a thread's id or memory";

/// Why the checked program stops.
enum class Failure : uint32_t {
  Assertion, ///< `assert`, `abort`, a trap, an uncaught exception, misuse of a library call.
  InvalidAccess,
  Unsupported,   ///< Something that is neither modelled nor known to be harmless.
  OverModelSize, ///< Unsupported too, but only because a model has no room for more.
};

/// Scratch space of the runtime, one for each activation of a loop, on the native stack.
struct LoopMark {
  uint64_t Opaque[4];
};

struct Global {
  const void *Address;
  uint64_t Size;
  const char *Name; ///< As the user wrote it.
  uint64_t ReadOnly;
};

struct Check {
  const char *Name;
  void (*Run)();
};

/// Each `UNFENCE_CHECK(name)` defines a `void()` function with this prefix and C linkage.
constexpr const char *CheckPrefix = "__unfence_check_";

/// The one symbol that an instrumented shared object exports, as `__unfence_module`.
struct Module {
  void (*Init)();                     ///< Runs the static constructors. The loader runs none.
  int (*Main)(int, char **, char **); ///< Null if there is no `main`.
  /// The support library's `__unfence_thread_end` and `__unfence_program_end`.
  void (*ThreadEnd)();
  void (*ProgramEnd)(int Status);
  const Check *Checks;
  uint64_t NumChecks;
  const Global *Globals; ///< Every global variable the program defines, constants too.
  uint64_t NumGlobals;
  const void *TlsImage; ///< The initial bytes of all thread-local variables.
  uint64_t TlsSize;
  /// A byte for each edge, at first 0. The runtime sets those that `__unfence_branch` is to report.
  uint8_t *WatchedEdges;
  uint64_t NumEdges;
};

/// An atomic's value, zero-extended. Arguments pass it as two halves.
using Wide = unsigned __int128;

} // namespace unfence::abi

extern "C" {

// Hooks: the pass inserts these. None throws. Any of them may switch fibers or never return, and
// the runtime may rewind a fiber to an earlier hook. It restores the native stack, the registers
// and every byte announced to a write hook, so the program must keep state nowhere else, and no
// other thread may see the address of a native stack slot.

/// The user's line that is calling into a system header, the support library or a primitive.
extern uint32_t __unfence_caller;

/// `Size` is 1, 2, 4, 8 or 16.
unfence::abi::Wide __unfence_load(void *Address, uint32_t Size, uint32_t Order, uint32_t Point);
void __unfence_store(void *Address, uint32_t Size, uint64_t Low, uint64_t High, uint32_t Order,
                     uint32_t Point);
/// Returns the old value. `Op` is an `RmwOp`.
unfence::abi::Wide __unfence_rmw(void *Address, uint32_t Size, uint32_t Op, uint64_t Low,
                                 uint64_t High, uint32_t Order, uint32_t Point);
/// Returns the old value, and sets `__unfence_cas_succeeded`.
unfence::abi::Wide __unfence_cas(void *Address, uint32_t Size, uint64_t ExpectedLow,
                                 uint64_t ExpectedHigh, uint64_t Low, uint64_t High, uint32_t Weak,
                                 uint32_t Order, uint32_t FailureOrder, uint32_t Point);
/// 0 or 1. Valid until the next hook.
extern uint32_t __unfence_cas_succeeded;
void __unfence_fence(uint32_t Order, uint32_t Point);

/// Called just before the program itself reads or writes these bytes.
void __unfence_read(const void *Address, uint64_t Size, uint32_t Point);
void __unfence_write(void *Address, uint64_t Size, uint32_t Point);
/// A write that the next iteration of the innermost enclosing loop is sure to repeat, at the same
/// address, before it can leave the loop, call anything or perform any other write. It does not
/// stop an iteration of that loop, whose mark is given, from being idle.
void __unfence_write_dead(void *Address, uint64_t Size, uint32_t Point,
                          unfence::abi::LoopMark *Mark);
/// Called if a load between a loop's header and a dead write turns out to overlap that write.
/// The runtime starts again and trusts no dead write.
void __unfence_dead_write_read();

/// Local variables that stay in memory live on a second stack, where they are checked like the
/// heap. Returns garbage on top of it.
void *__unfence_frame_enter(uint64_t Size, uint64_t Align, uint32_t Point);
/// The top of the second stack.
void *__unfence_frame_top();
/// Pops everything above a value that `__unfence_frame_top` returned.
void __unfence_frame_leave(void *Top, uint32_t Point);
/// A local variable's scope ends: counts as a write, and fills it with garbage.
void __unfence_expire(void *Address, uint64_t Size, uint32_t Point);

/// The running thread's copy of `Module::TlsImage`, aligned to 4096.
void *__unfence_tls();

/// At the header of each loop that can reach an atomic or a primitive. `Repeats` is 1 if control
/// came round a back edge and every register that matters has the value that it had at the
/// previous call, else 0. Blocks the thread if that iteration changed no memory either.
void __unfence_loop(unfence::abi::LoopMark *Mark, uint32_t Repeats, uint32_t Point);
/// In every other cycle of the control-flow graph, so that an endless one meets the step limit.
void __unfence_step(uint32_t Point);

/// The user's code takes an edge whose byte in `Module::WatchedEdges` is not 0. Edges come in
/// pairs: `Edge ^ 1` is the other outcome of the same test, or unused for the entry of a function.
/// `Distance` is how far a compared number was from giving the other outcome, or 0 if that is not
/// known. It neither switches fibers nor counts as an effect of a loop's iteration.
void __unfence_branch(uint32_t Edge, uint64_t Distance);

/// The program orders two addresses (`<`), or computes with the bits of one (a hash). Threads
/// can tell themselves apart that way, so the runtime may have to give up symmetry.
void __unfence_address_order(uint64_t Left, uint64_t Right);
void __unfence_address_bits(uint64_t Address);
/// The program tests two words for equality. Both may be addresses, and one that of a freed block.
void __unfence_address_equal(uint64_t Left, uint64_t Right);

/// What a word would be, had it been computed from the alias of a thread's id. Most are themselves.
uint64_t __unfence_id_alias(uint64_t Word);
/// Of a result and its alias, the one that the program is to use. `Part` is an `IdPart`.
uint64_t __unfence_id_result(uint64_t Own, uint64_t Aliased, uint32_t Part);
/// The program asks which of two words is the lower. Both may be ids.
void __unfence_id_order(uint64_t Left, uint64_t Right);

/// The program reads a local variable that is in a register, and that may still hold garbage.
void __unfence_read_unset(uint32_t IsUnset, const char *Name, uint32_t Point);

// Primitives: the support library builds the C and C++ libraries on these. They report
// `__unfence_caller` as their location.

/// `Kind` is a `Failure`. The message is copied.
[[noreturn]] void __unfence_fail(uint32_t Kind, const char *Message);
/// Discards this execution unless the condition holds.
void __unfence_assume(uint32_t Condition);
/// Explores every result from 0 to `Count - 1`. An iteration in which a choice other than 0 was
/// made can be idle, but is never a hang: make 0 the outcome that can repeat for ever.
uint32_t __unfence_choose(uint32_t Count);

/// Never null: too much memory ends the check as inconclusive. The bytes are not zero.
void *__unfence_alloc(uint64_t Size, uint64_t Align);
/// Likewise for the program's own allocations, which may get the address of a freed block.
void *__unfence_malloc(uint64_t Size, uint64_t Align);
void __unfence_free(void *Address);
/// The size that was asked for. Fails unless `Address` starts a live block.
uint64_t __unfence_alloc_size(void *Address);

/// Starts a thread that runs `Entry(Argument)`, then `Module::ThreadEnd`. Returns its number,
/// which is above 0 and below 256.
uint32_t __unfence_spawn(void (*Entry)(void *), void *Argument);
void __unfence_join(uint32_t Thread);
/// Ends the running thread at once, without `Module::ThreadEnd`.
[[noreturn]] void __unfence_thread_exit();
/// Waits until every other thread has ended, and synchronises with them all.
void __unfence_join_all();
/// The running thread's number; 0 is `main`. Like `__unfence_tls`, it shows that the program can
/// tell threads apart, which makes a library check far dearer: call it only where that is so.
uint32_t __unfence_self();
/// `ThreadSlots` words private to the running thread and zero at its start, for bookkeeping that
/// does not outlive a library call or that follows a call of `__unfence_tls` or `__unfence_self`.
void **__unfence_thread_slots();

/// A lock in four aligned bytes, zero when free. Taking and releasing it leaves a loop idle.
void __unfence_lock(void *Word);
uint32_t __unfence_try_lock(void *Word);
/// Fails unless the running thread holds it.
void __unfence_unlock(void *Word);
/// Whether the running thread holds it.
uint32_t __unfence_holds(void *Word);
/// For a lock that a model builds itself: adds any address to those that the running thread holds,
/// or removes it once.
void __unfence_hold(void *Token);
void __unfence_let_go(void *Token);

/// A wait of the running thread times out. Past `--max-timeouts` this blocks, so the thread must
/// have let go of whatever it lets go of while it waits. Leaves a loop idle.
void __unfence_time_out();
/// Whether a wait ends, or a try fails, without cause. Explores both answers, while
/// `--max-spurious` allows. Leaves a loop idle.
uint32_t __unfence_is_spurious();
/// Discards this execution, because another stands for it. A long run has no other, so there it
/// returns.
void __unfence_redundant();
/// The value that the running thread's latest atomic operation, a load of these bytes, has read.
unfence::abi::Wide __unfence_last_loaded(const void *Address, uint32_t Size);
/// Called after an update of a wait queue and then a load of the awaited word. Each release update
/// of the queue is a wake. Says whether an earlier wake announced a later value than was loaded,
/// which is so if the waking thread had accessed that value. With `Indirectly`, it is also so if
/// the value leads to the wake through reads-from. The answer does not depend on memory orders.
uint32_t __unfence_missed_wake(uint32_t Indirectly);

/// The running thread sleeps. That is no effect: it leaves a loop idle, and a back-off counter
/// may decide its length.
void __unfence_sleep(int64_t Seconds, int64_t Nanoseconds);
/// The nanoseconds of all sleeps that lead to this call through program order and reads-from.
int64_t __unfence_time_slept();

/// Adds a sentence to the assumptions that the verdict states. The text is copied.
void __unfence_note(const char *Assumption);

// The public headers call these, and a few of the primitives. They are installed without this
// file, so they repeat the declarations; `runtime/hooks/Hooks.h` has the compiler compare the two.

/// Runs the client being explored against the declared object.
[[noreturn]] void __unfence_run_client(const unfence::detail::declaration *Declared);
/// Records a value under a label. `Kind` is an `Observed`.
void __unfence_observe(uint32_t Kind, const char *Label, int64_t Number);
/// A relaxed load and compare-exchange of 16 bytes through which not even fences synchronise.
unfence::abi::Wide __unfence_state_load(void *State);
uint32_t __unfence_state_swap(void *State, uint64_t OldLow, uint64_t OldHigh, uint64_t Low,
                              uint64_t High);

} // extern "C"

namespace unfence::abi {
constexpr unsigned ThreadSlots = 16;
} // namespace unfence::abi

#endif
