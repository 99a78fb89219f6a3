// The execution graph: events, program order, reads-from, modification order and happens-before.
#ifndef UNFENCE_CHECKER_GRAPH_GRAPH_H
#define UNFENCE_CHECKER_GRAPH_GRAPH_H

#include "checker/graph/Action.h"
#include "checker/graph/ModelRules.h"
#include "checker/graph/VectorClock.h"

#include <array>
#include <span>
#include <utility>
#include <vector>

namespace unfence {

/// A place in the graph's pool. Ascending ids respect program order and reads-from, unless
/// `Graph::readsAhead`.
enum class EventId : uint32_t {};
constexpr uint32_t indexOf(EventId Id) { return static_cast<uint32_t>(Id); }
/// As the source of a read, this is the location's initial value.
constexpr auto NoEvent = EventId(~0U);

/// A read-modify-write is an exclusive `Read` followed at once by an exclusive `Write`.
enum class EventKind : uint8_t {
  Start,
  End,
  Read,
  Write,
  Fence,
  Spawn,
  Join,
  Choice,
  Call,
  Return,
  Observe,
  /// A read of a value that a thread has yet to write. It is no access until it has its source.
  Guess
};

struct Event {
  /// The events that happen before this one, and itself.
  VectorClock HappensBefore;
  /// The events before this one in program order and reads-from, and itself. Under symmetry it
  /// also holds the counterpart in the sibling thread.
  VectorClock Prefix;
  /// Of a write: what an acquire that reads it synchronises with, by its release sequences. Of a
  /// guess: the part of that for its write which is known already.
  VectorClock Released;
  /// What the thread does after this event. Unset after an exclusive read and an `End`.
  Action Next;
  /// The value read, written or chosen.
  Value Data = 0;
  /// Never given to two events, of whatever graph, unlike the id.
  uint64_t Serial = 0;
  EventId Previous = NoEvent;
  /// The write that a read reads, the spawn of a `Start`, the `End` that a join waits for.
  EventId Source = NoEvent;
  EventId LastReleaseFence = NoEvent;
  /// The sibling thread's event at this index, while the two threads have behaved alike.
  EventId Twin = NoEvent;
  /// The earlier read that this write was made the source of.
  EventId Revisited = NoEvent;
  /// When the event was first added. A revisited read keeps its stamp; otherwise it is the id.
  uint32_t Stamp = 0;
  LocationId Location{};
  /// Of a write: its place in modification order, where the initial value is 0.
  /// Of a read: its place in `Location::Reads`, also from 1.
  uint32_t Slot = 0;
  OrderRef Ref;
  uint16_t Index = 0;
  /// Spurious failures in the thread, up to and including this event.
  uint16_t NumSpurious = 0;
  ThreadId Thread{};
  /// Of a guess: the thread that has to make the write.
  ThreadId Writer{};
  EventKind Kind = EventKind::Start;
  MemoryOrder Order = MemoryOrder::Relaxed;
  bool Exclusive = false;
  bool Spurious = false;

  [[nodiscard]] bool isAccess() const {
    return Kind == EventKind::Read || Kind == EventKind::Write;
  }
  [[nodiscard]] bool isIn(const VectorClock &View) const { return View.contains(Thread, Index); }
  /// Whether the thread runs code after this event.
  [[nodiscard]] bool resumesThread() const {
    return Kind != EventKind::End && (!Exclusive || Kind == EventKind::Write);
  }
};

struct Location {
  Value Initial = 0;
  /// In modification order, without the initial value.
  std::vector<EventId> Writes;
  std::vector<EventId> Reads;
};

/// A thread has put off a read, since the latest write would only leave it blocked.
struct Wait {
  /// Writes with at least this id are the ones that the read has not been offered.
  uint32_t Stamp = 0;
  /// The index that the read will have.
  uint32_t Index = 0;
  /// Like `Action::Argument` and `Action::Kind` of the blocked thread.
  uint32_t IterationStart = 0;
  ActionKind Blocked = ActionKind::Spin;
  ThreadId Thread{};
};

/// What a read is taken to see before there is such a write.
struct GuessedWrite {
  Value Data = 0;
  ThreadId Writer{};
  /// As `Event::Released`.
  VectorClock Released;
};

/// `first` happens before `second`, because a client says so.
using ExtraEdge = std::pair<EventId, EventId>;

/// Changes nest: each is undone, by `pop`, `popWait` or `restore`, before the one before it.
class Graph {
public:
  explicit Graph(Assignment Orders = {}, const ModelRules &Rules = Rc11Rules)
      : Orders(std::move(Orders)), Rules(Rules) {
    SpawnOf.fill(NoEvent);
    LastOf.fill(NoEvent);
  }

  [[nodiscard]] const Event &operator[](EventId Id) const { return Pool[indexOf(Id)]; }
  [[nodiscard]] Event &operator[](EventId Id) { return Pool[indexOf(Id)]; }
  [[nodiscard]] const Assignment &orders() const { return Orders; }
  [[nodiscard]] const ModelRules &rules() const { return Rules; }
  /// From the latest `reorder`.
  [[nodiscard]] const std::vector<ExtraEdge> &extraEdges() const { return ExtraEdges; }

  /// One more than the highest thread ever spawned. Some below it may have no events.
  [[nodiscard]] unsigned numThreads() const { return NumThreads; }
  [[nodiscard]] const std::vector<EventId> &events(ThreadId T) const { return Threads[indexOf(T)]; }
  [[nodiscard]] const Event &last(ThreadId T) const { return (*this)[LastOf[indexOf(T)]]; }
  /// The threads that are spawned but have no event yet, one bit each.
  [[nodiscard]] uint32_t unstartedThreads() const { return Unstarted; }
  /// The threads that have started and not ended.
  [[nodiscard]] uint32_t runningThreads() const { return Running; }
  [[nodiscard]] EventId spawnOf(ThreadId T) const { return SpawnOf[indexOf(T)]; }
  [[nodiscard]] bool hasEnded(ThreadId T) const {
    return (Running >> indexOf(T) & 1) == 0 && LastOf[indexOf(T)] != NoEvent;
  }
  /// False for an event that `cut` has set aside.
  [[nodiscard]] bool isLive(EventId Id) const {
    const Event &E = (*this)[Id];
    return indexOf(Id) < PoolSize && E.Index < events(E.Thread).size() &&
           events(E.Thread)[E.Index] == Id;
  }
  /// One more than the highest id.
  [[nodiscard]] uint32_t poolSize() const { return PoolSize; }
  /// Calls `Visit(EventId, const Event &)` on each live event in ascending id.
  template <typename Fn> void forEachEvent(Fn Visit) const {
    for (uint32_t I = 0; I < PoolSize; ++I)
      if (isLive(EventId(I))) Visit(EventId(I), Pool[I]);
  }
  /// The action that an event other than a `Start` carries out.
  [[nodiscard]] const Action &actionOf(const Event &E) const {
    const Event &Before = (*this)[E.Previous];
    return Before.resumesThread() ? Before.Next : (*this)[Before.Previous].Next;
  }

  /// Makes the location of an access known.
  void declare(const Action &Access);
  [[nodiscard]] const Location &location(LocationId L) const { return Locations[indexOf(L)]; }
  [[nodiscard]] EventId writeAt(LocationId L, unsigned Slot) const {
    return Slot == 0 ? NoEvent : location(L).Writes[Slot - 1];
  }
  [[nodiscard]] unsigned slotOf(EventId Write) const {
    return Write == NoEvent ? 0 : (*this)[Write].Slot;
  }
  [[nodiscard]] Value valueAt(LocationId L, unsigned Slot) const {
    return Slot == 0 ? location(L).Initial : (*this)[writeAt(L, Slot)].Data;
  }
  [[nodiscard]] Value latestValue(LocationId L) const {
    return valueAt(L, location(L).Writes.size());
  }
  /// Of two accesses to one location, the one of lower rank is before in extended coherence order.
  [[nodiscard]] unsigned rankOf(const Event &Access) const {
    return Access.Kind == EventKind::Write ? 2 * Access.Slot : 2 * slotOf(Access.Source) + 1;
  }
  /// Whether a write has to stay next after the one before it, which it has read.
  [[nodiscard]] bool followsItsSource(const Event &Write) const {
    return Write.Exclusive && (NumGuesses == 0 || (*this)[Write.Previous].Kind == EventKind::Read);
  }
  /// The latest slot that some event in the view wrote or read. By coherence, an access with this
  /// view reads no earlier slot and writes after it.
  [[nodiscard]] unsigned coherenceFloor(const VectorClock &View, LocationId L) const;

  EventId addStart(ThreadId T);
  /// Carries out the thread's next action, which is no access. `Data` is the result of a choice.
  EventId addStep(ThreadId T, EventKind Kind, Value Data = 0);
  EventId addRead(ThreadId T, LocationId L, EventId Source, OrderRef Ref, bool Exclusive);
  /// Places the write just after slot `After`. It is exclusive if it follows an exclusive read.
  EventId addWrite(ThreadId T, LocationId L, Value Data, OrderRef Ref, unsigned After);
  void pop();

  /// A guess is never taken back.
  EventId addGuess(ThreadId T, LocationId L, const GuessedWrite &Guess, OrderRef Ref,
                   bool Exclusive);
  [[nodiscard]] bool hasGuesses() const { return NumGuesses != 0; }
  /// Makes each guess a read of the write that goes with it. The result may be inconsistent, and
  /// can be judged but not explored any further.
  void fulfil(std::span<const std::pair<EventId, EventId>> GuessesAndWrites);
  /// Whether a read may have a source with a higher id, and `Event::Prefix` a cycle.
  [[nodiscard]] bool readsAhead() const { return ReadsAhead; }

  void addWait(ThreadId T, ActionKind Blocked, uint32_t IterationStart);
  void popWait() { Waits.pop_back(); }
  /// The latest wait of a thread that has not done its read since.
  [[nodiscard]] const Wait *currentWait(ThreadId T) const;

  struct Cut {
    size_t NumEvents, NumWaits;
  };
  /// Sets aside every event from `Stamp` on that is not in `Keep`, and the waits among them.
  [[nodiscard]] Cut cut(uint32_t Stamp, const VectorClock &Keep);
  void restore(Cut Mark);

  /// Drops for good everything outside a view that is closed under `Event::Prefix`.
  void truncate(const VectorClock &Keep);
  /// Recomputes orders and happens-before. The result may be inconsistent.
  void reorder(const Assignment &NewOrders, std::span<const ExtraEdge> Extra = {});
  /// RC11's axioms of coherence and atomicity. Events added within `coherenceFloor` keep it by
  /// construction.
  [[nodiscard]] bool isCoherent() const;

  /// The live seq_cst fences.
  [[nodiscard]] unsigned numScFences() const { return NumScFences; }

  /// The threads that have lost or regained events since the last call, one bit each.
  [[nodiscard]] uint32_t takeChangedThreads() { return std::exchange(ChangedThreads, 0); }
  /// For when the program has been run for another graph.
  void markAllChanged() const { ChangedThreads = ~0U; }

private:
  Event &append(ThreadId T, EventKind Kind, OrderRef Ref);
  [[nodiscard]] MemoryOrder orderOf(EventKind Kind, OrderRef Ref) const;
  EventId finish(Event &E);
  void synchronise(Event &E);
  void link(EventId Id);
  void unlink(EventId Id);

  Assignment Orders;
  ModelRules Rules;
  std::vector<ExtraEdge> ExtraEdges;
  /// Grows and shrinks like a stack. Elements from `PoolSize` on are spare.
  std::vector<Event> Pool;
  uint32_t PoolSize = 0;
  std::array<std::vector<EventId>, MaxThreads> Threads;
  std::array<EventId, MaxThreads> SpawnOf{}, LastOf{};
  std::vector<Location> Locations;
  /// In ascending stamp.
  std::vector<Wait> Waits;
  std::vector<EventId> CutEvents;
  /// With the place that each had in `Waits`.
  std::vector<std::pair<size_t, Wait>> CutWaits;
  unsigned NumThreads = 1;
  unsigned NumScFences = 0;
  unsigned NumGuesses = 0;
  bool ReadsAhead = false;
  mutable uint32_t ChangedThreads = 0;
  uint32_t Unstarted = 0, Running = 0;
};

} // namespace unfence

#endif
