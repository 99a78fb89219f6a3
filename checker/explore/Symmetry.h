// Symmetry reduction: of the executions that differ by a swap of like threads, visit few.
#ifndef UNFENCE_CHECKER_EXPLORE_SYMMETRY_H
#define UNFENCE_CHECKER_EXPLORE_SYMMETRY_H

#include "checker/graph/Graph.h"
#include "checker/graph/Program.h"

#include <vector>

namespace unfence {

/// Sibling threads are *tied* while they have read the same writes and written nothing shared.
/// At the access where they part, the lower thread must come first in coherence order; sorting
/// the threads of any execution gives one that obeys this. Each event of a tied thread counts as
/// depending on its counterpart, so that no revisit keeps one and loses the other.
///
/// As in SPORE (PLDI 2024), those dependencies must not close a cycle. They cannot if program
/// order, reads-from and the modification order of the compared locations have none. If a write
/// there closes one, the reduction declares itself unsound.
class Symmetry {
public:
  Symmetry(const Program &Code, bool Enabled) : Code(Code), Enabled(Enabled) {}

  /// Ties a new event to its counterpart, if it has one.
  void relate(Graph &G, EventId Added) {
    if (Enabled) relateEnabled(G, Added);
  }
  [[nodiscard]] bool isUnsound() const { return Unsound; }

  /// What was learned of a location, by address, since each process numbers them in its own way.
  struct Mark {
    uint64_t Address, Flag;
  };
  [[nodiscard]] const std::vector<Mark> &marks() const { return Marks; }
  /// For the marks of explorations that each covered a part of the search.
  [[nodiscard]] static bool mayBeUnsound(const std::vector<Mark> &All);

  // In these, `Last` is the last event of the thread in question.

  /// A tied thread never runs ahead of its sibling.
  [[nodiscard]] static bool awaitsSibling(const Graph &G, const Event &Last) {
    return Last.Twin != NoEvent && counterpart(G, Last) == NoEvent;
  }
  /// Like `Graph::coherenceFloor`.
  [[nodiscard]] static unsigned floorOf(const Graph &G, const Event &Last, LocationId L) {
    const Event *Other = counterpartAt(G, Last, L);
    return Other ? G.rankOf(*Other) / 2 : 0;
  }
  /// Of two reads of one write, a spurious failure sorts first.
  [[nodiscard]] static bool allowsSpuriousFailure(const Graph &G, const Event &Last,
                                                  EventId Source) {
    const Event *Other = counterpartAt(G, Last, Last.Next.Location);
    return !Other || Other->Source != Source || Other->Spurious;
  }
  /// What the thread's next event, a write, will depend on.
  [[nodiscard]] static VectorClock prefixOfNextWrite(const Graph &G, const Event &Last) {
    VectorClock Prefix = Last.Prefix;
    if (const EventId Other = counterpart(G, Last); Other != NoEvent) Prefix.join(G[Other].Prefix);
    return Prefix;
  }

private:
  /// The sibling's event at the index that the thread's next event will have.
  static EventId counterpart(const Graph &G, const Event &Last) {
    if (Last.Twin == NoEvent) return NoEvent;
    const std::vector<EventId> &Others = G.events(G[Last.Twin].Thread);
    return Last.Index + 1U < Others.size() ? Others[Last.Index + 1] : NoEvent;
  }
  static const Event *counterpartAt(const Graph &G, const Event &Last, LocationId L) {
    const EventId Other = counterpart(G, Last);
    return Other != NoEvent && G[Other].isAccess() && G[Other].Location == L ? &G[Other] : nullptr;
  }

  void relateEnabled(Graph &G, EventId Added);
  void mark(const Graph &G, const Event &Access, uint8_t Flag);

  const Program &Code;
  /// For each location, whether siblings were compared there and whether a write closed a cycle.
  std::vector<uint8_t> Flags;
  std::vector<Mark> Marks;
  bool Enabled;
  bool Unsound = false;
};

} // namespace unfence

#endif
