// A program that runs forwards a step at a time, with no execution graph, as a long run needs.
#ifndef UNFENCE_CHECKER_VERIFY_STEPPER_H
#define UNFENCE_CHECKER_VERIFY_STEPPER_H

#include "checker/refinement/Library.h"

#include <span>
#include <vector>

namespace unfence {

/// Of a long run, `main` and the library's own threads included.
constexpr unsigned MaxLongRunThreads = 16;

/// What came of a thread's action. A read-modify-write is one step.
struct Performed {
  /// Of a thread's first step, the spawn that started it.
  const Action *Done = nullptr;
  /// The step's number in its thread.
  uint32_t Index = 0;
  /// For each thread, how many of its steps happen before this one or are it.
  const uint32_t *View = nullptr;
  /// The value read or chosen, and the value written.
  Value Old = 0, New = 0;
  bool Wrote = false;
  /// The read did not see the latest write.
  bool Stale = false;
  /// Other threads may depend on the step, so `Stepper::takeBack` stops here.
  bool Commits = false;
  /// The answer to `ActionKind::Call`. Null ends the thread.
  const PlannedCall *Call = nullptr;
};

/// How much of a heap block or global variable the calls of a run wrote.
struct WrittenObject {
  /// Where a block was allocated. A global has none, and its place among the globals instead.
  PointId Origin{};
  uint32_t Global = 0;
  uint64_t Size = 0, BytesWritten = 0;
  bool IsFromSetup = true;
  /// One of the writes.
  PointId Writer{};
};

class Stepper {
public:
  virtual ~Stepper() = default;

  /// Starts again with a new object. Each client thread asks for its calls with `ActionKind::Call`.
  virtual void beginRun(unsigned Check, unsigned NumClientThreads) = 0;
  /// Runs a thread up to its next action. After `ActionKind::Spin` it starts another iteration,
  /// and only the index and the view of `Step` count.
  virtual const Action &step(ThreadId T, const Performed &Step) = 0;
  /// Returns a thread to the action that followed its last step that commits.
  virtual void takeBack(ThreadId T) = 0;
  /// For a run in which no call is in progress: from now on, each exploration starts from this
  /// state and happens after all that led to it.
  virtual void settle() = 0;
  /// Forgets the run, settled or not.
  virtual void endRun() = 0;

  /// The program learns, one after another, the sizes of blocks whose addresses it should reuse.
  /// Each adds steps. So to repeat an earlier run, say before the first call how many it had.
  virtual void limitReusedSizes(size_t Count) = 0;

  // These describe the run so far.

  [[nodiscard]] virtual size_t numReusedSizes() const = 0;
  /// Whether a thread has freed memory while there were others.
  [[nodiscard]] virtual bool hasFreed() const = 0;
  /// Grows with the plain and atomic accesses made.
  [[nodiscard]] virtual uint64_t effort() const = 0;
  /// The branches, in the order in which they were first taken.
  [[nodiscard]] virtual std::span<const uint32_t> firstTaken() const = 0;
  /// For each branch, the nearest that its test came to it. `UINT64_MAX` if that is not known.
  [[nodiscard]] virtual std::span<const uint64_t> distances() const = 0;
  /// Leaves out objects too small to hold an array of note.
  [[nodiscard]] virtual std::vector<WrittenObject> writtenObjects() const = 0;
  /// The globals and heap blocks that hold, or end at, one of these ascending addresses.
  [[nodiscard]] virtual std::vector<MemoryObject>
  objectsAt(std::span<const uint64_t> Addresses) const = 0;
};

} // namespace unfence

#endif
