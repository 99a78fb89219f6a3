// Keeps the fibers and memory in step with the graph being explored.
#ifndef UNFENCE_RUNTIME_MACHINE_SCHEDULER_H
#define UNFENCE_RUNTIME_MACHINE_SCHEDULER_H

#include "runtime/state/Thread.h"

namespace unfence {

/// The program is never started again to reach a graph. The segments whose events have gone are
/// undone, and only those of events that have come back are run once more.
class Scheduler {
public:
  /// `Entry` is where every fiber starts.
  Scheduler(const AddressSpace &Space, AccessLog &Log, Threads &Run, const Limits &Limit,
            void (*Entry)(Transfer))
      : Space(Space), Log(Log), Run(Run), StackSize(Limit.MaxStackKiB << 10), Entry(Entry) {}

  /// See `Program::resume`. The action is in `Threads::Next`.
  void resume(Graph &G, EventId Latest);
  /// Undoes everything.
  void reset();
  /// Undoes everything, and runs all of the graph again.
  void replayAll(const Graph &G);
  /// Runs a thread that is in no graph, and that nothing happens before, up to its first action,
  /// and undoes it. `Why` is its fault, if it halts.
  ActionKind runAside(Fault &Why);

  /// As in `Stepper`. A thread keeps only the segment after its last step that commits, and one for
  /// all that it has run since.
  void step(ThreadId T, const Performed &Step);
  void takeBack(ThreadId T);

  /// Whether the checked program's code is what is running.
  [[nodiscard]] bool isInFiber() const { return InFiber; }

private:
  void rewind(const Graph *G, uint32_t Changed);
  bool replay(const Graph &G, uint32_t Changed, EventId Except);
  void runSegment(const Graph &G, const Event &E);
  void runThread(ThreadId T, uint32_t Index, uint64_t Serial);
  Continuation prepareStack(Thread &Self);

  const AddressSpace &Space;
  AccessLog &Log;
  Threads &Run;
  size_t StackSize;
  void (*Entry)(Transfer);
  uint64_t NextSequence = 0;
  bool InFiber = false;
};

} // namespace unfence

#endif
