// The checked program, as exploration sees it.
#ifndef UNFENCE_CHECKER_GRAPH_PROGRAM_H
#define UNFENCE_CHECKER_GRAPH_PROGRAM_H

#include "checker/base/Results.h"
#include "checker/graph/Graph.h"

#include <optional>
#include <string>

namespace unfence {

/// An access that is no event of the graph, or not yet one.
struct PlainAccess {
  TraceStep::Kind What = TraceStep::Kind::PlainRead;
  ThreadId Thread{};
  /// How many events of the thread come before it. It happens before a view that has more.
  uint32_t Epoch = 0;
  PointId Point{};
  uint64_t Address = 0;
  uint64_t Size = 0;
};

/// The event that the access is, or else the one after which its thread made it.
[[nodiscard]] inline EventId lastEventFor(const Graph &G, const PlainAccess &Access) {
  // An atomic write is the event at its epoch; other accesses come just before that event.
  const std::vector<EventId> &Own = G.events(Access.Thread);
  if (Access.What == TraceStep::Kind::AtomicAccess && Access.Epoch < Own.size() &&
      G[Own[Access.Epoch]].Kind == EventKind::Write)
    return Own[Access.Epoch];
  return Access.Epoch - 1 < Own.size() ? Own[Access.Epoch - 1] : NoEvent;
}

/// Why a thread cannot go on.
struct Fault {
  enum class Kind : uint8_t {
    Violation,
    Unsupported,
    Limit,
    /// A short cut turned out not to apply. The program will not take it when explored afresh.
    Restart,
  };
  Kind What = Kind::Violation;
  ViolationKind Violated = ViolationKind::Assertion;
  std::string Message;
  PointId Point{};
  /// The access at fault, if it is one, and the earlier one that it conflicts with.
  std::optional<PlainAccess> Access, Earlier;
  /// Whether all is well if `Earlier` happens before `Access`.
  bool IsRace = false;
  /// Of `Unsupported`: a model has no room for more, which to a long run is a limit like any other.
  bool IsOverSize = false;
  /// Only a comparison with other executions shows it, so it cannot be repeated alone.
  bool SpansExecutions = false;

  [[nodiscard]] bool isAboutSize() const { return What == Kind::Limit || IsOverSize; }
};

/// Whether the fault, at which a thread of the graph has halted, is one under the graph's orders.
[[nodiscard]] inline bool persists(const Fault &Why, const Graph &G) {
  return !Why.IsRace || !Why.Access || !Why.Earlier ||
         !G.last(Why.Access->Thread)
              .HappensBefore.contains(Why.Earlier->Thread, Why.Earlier->Epoch);
}

class Program {
public:
  virtual ~Program() = default;

  /// Runs the thread of `Latest` from that event to its next action, in the state that the graph
  /// describes. `Latest` has the highest id, the graph is consistent, and every other live event
  /// that resumes its thread has been through here before, though other graphs may have since.
  /// The action may depend only on the events that happen before it.
  virtual Action resume(Graph &G, EventId Latest) = 0;

  /// After `resume` has returned `Halt`.
  [[nodiscard]] virtual const Fault &fault() const = 0;

  /// Adds the branches that it has taken in this exploration.
  virtual void addEdgesTo(Coverage &) const {}

  /// Whether the main thread does nothing once it has started the others.
  [[nodiscard]] virtual bool mainOnlyPrepares() const { return false; }

  /// The next lower thread that runs the same code from the same state, up to the naming of the
  /// threads, their own memory and the values that they carry.
  [[nodiscard]] virtual std::optional<ThreadId> siblingOf(ThreadId) const { return std::nullopt; }
};

} // namespace unfence

#endif
