// Visits every RC11 execution of a program once, after TruSt (Kokologiannakis et al., POPL 2022).
#ifndef UNFENCE_CHECKER_EXPLORE_EXPLORER_H
#define UNFENCE_CHECKER_EXPLORE_EXPLORER_H

#include "checker/explore/Ending.h"
#include "checker/explore/SiteCoverage.h"
#include "checker/explore/Symmetry.h"
#include "checker/explore/WorkSplit.h"
#include "checker/graph/Graph.h"
#include "checker/graph/Program.h"
#include "checker/models/Consistency.h"
#include "checker/models/Models.h"

#include <vector>

namespace unfence {

class Observer {
public:
  virtual ~Observer() = default;
  /// Each returns false to stop the exploration.
  virtual bool finished(const Graph &G, Ending How) = 0;
  /// The thread of `Latest` halted after it, in a consistent graph.
  virtual bool faulted(const Graph &G, EventId Latest, const Fault &Why) = 0;
  /// Called every few thousand events.
  virtual bool poll() { return true; }
};

class Explorer {
public:
  Explorer(Program &Code, Observer &Watcher, const Assignment &Orders, const Limits &Limit,
           bool UseSymmetry, Model MemoryModel = Model::Rc11);
  /// Visits the executions that go on from a graph, whose own events never change.
  Explorer(Program &Code, Observer &Watcher, Graph Start, const Limits &Limit);

  enum class Outcome : uint8_t {
    Exhausted,
    Stopped,
    /// Symmetry reduction might lose executions of this program. Explore again without.
    SymmetryUnsound,
  };
  /// Call once. Given a split, explores only its task.
  [[nodiscard]] Outcome run(WorkSplit *Part = nullptr);

  /// Call once, in place of `run`, for a graph that was given. If `Source` is set, the thread reads
  /// next and sees only that.
  [[nodiscard]] Outcome runOn(ThreadId Reader, std::optional<EventId> Source);

  [[nodiscard]] const Symmetry &symmetry() const { return Siblings; }

  [[nodiscard]] Coverage coverage() const;
  /// Whether `Limits::MaxSpurious` kept a weak compare-exchange from failing.
  [[nodiscard]] bool limitedSpuriousFailures() const { return LimitedSpurious; }

private:
  /// A read that is being given a source: afresh, or again by a later write.
  struct Reading {
    ThreadId Thread;
    EventId Source;
    /// The stamp that the read had before, if this is a revisit.
    std::optional<uint32_t> Stamp;
    /// Another update has read the source, and will keep it.
    bool Taken;
  };
  struct Writing {
    ThreadId Thread;
    LocationId Location;
    Value Data;
    OrderRef Order;
  };

  void visit();
  void advance();
  [[nodiscard]] bool canMove(ThreadId T) const;
  [[nodiscard]] uint32_t fromFirstThatCanMove(uint32_t Threads) const;
  void visitStep(EventId Added);
  void visitChoice(ThreadId T);

  void visitRead(ThreadId T);
  [[nodiscard]] unsigned floorOf(ThreadId T, LocationId L) const;
  void readFrom(const Reading &R);
  EventId addRead(const Reading &R, OrderRef Order, bool Exclusive, bool Spurious);
  void readOnly(const Reading &R, OrderRef Order, bool Spurious);
  void update(const Reading &R, Value Old);
  void visitBlockedRead(const Reading &R, EventId Added);
  void visitWait(ThreadId T, ActionKind Blocked, uint32_t IterationStart);

  void visitWrite(const Writing &W);
  template <typename Fn> void placeWrite(const Writing &W, unsigned Floor, Fn Continue);
  void revisitReads(const Writing &W);
  [[nodiscard]] bool isMaximal(EventId Id, const VectorClock &Prefix) const;

  bool resume(EventId Added);

  Program &Code;
  Observer &Watcher;
  Limits Limit;
  Graph G;
  GlobalAxiom Axiom;
  Symmetry Siblings;
  /// A stack of the reads that the writes being visited have yet to revisit.
  std::vector<EventId> Revisits;
  SiteCoverage Ran;
  /// Reads with a lower stamp are never revisited.
  uint32_t NumFixed = 0;
  /// The threads that owe a guessed write. They run first, so that others seldom acquire it early.
  uint32_t Writers = 0;
  uint32_t NumResumes = 0;
  bool LimitedSpurious = false;
  bool Stopped = false, TaskDone = false;
  WorkSplit *Route = nullptr;
};

} // namespace unfence

#endif
