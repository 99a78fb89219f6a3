// RC11 (Lahav et al., PLDI 2017) as explicit relations, with C++20's release sequences.
#ifndef UNFENCE_TEST_ORACLE_AXIOMS_H
#define UNFENCE_TEST_ORACLE_AXIOMS_H

#include "test/oracle/Litmus.h"
#include "test/oracle/Relation.h"

namespace unfence::oracle {

constexpr int None = -1;

struct Node {
  enum class Kind : uint8_t { Read, Write, Fence, Choice, Other };
  Kind What = Kind::Other;
  unsigned Thread = 0;
  int Location = None;
  int Data = 0;
  int Site = None;
  /// The write that a read reads, or `None` for the initial value. Of the start of a thread or a
  /// join, the event that it waits for.
  int Source = None;
  bool Plain = false;
  bool Update = false; ///< The write of a read-modify-write. Its read is the event before.
  bool Spurious = false;
  bool Idle = false; ///< Part of the iteration that blocked its thread.
};

/// The initial writes are left out: no edge of any relation could lead to one.
struct Execution {
  /// Those of one thread are in program order.
  std::vector<Node> Events;
  std::array<std::vector<int>, NumLocations> ModificationOrder;

  /// For each thread, text that two executions share if they agree in reads-from and modification
  /// order. Idle iterations are dropped: who read their writes reads the write before.
  [[nodiscard]] std::vector<std::string> describe(unsigned NumThreads) const;
};

using Edge = std::pair<unsigned, unsigned>;

class Axioms {
public:
  /// `Extra` edges synchronise, as if by thread creation.
  Axioms(const Execution &X, const Assignment &Orders, std::span<const Edge> Extra = {});

  [[nodiscard]] bool coherence() const { return (Hb * Eco.orSame()).isIrreflexive(); }
  [[nodiscard]] bool atomicity() const { return (Rmw & (Rb * Mo)).isEmpty(); }
  [[nodiscard]] bool seqCst() const;
  [[nodiscard]] bool noThinAir() const { return (Sb | Rf | Threading).isAcyclic(); }
  [[nodiscard]] bool consistent() const {
    return atomicity() && coherence() && seqCst() && noThinAir();
  }
  /// Two accesses conflict, one is plain, and neither happens before the other.
  [[nodiscard]] bool hasRace() const;

  /// Happens-before from reads, less what an update's own write releases to other updates.
  [[nodiscard]] Relation afterReads() const;
  /// From a read to a write of its location. A path leaves what the read happens before through
  /// reads-from on another location, and gets to the write without coming back.
  [[nodiscard]] Relation loadBufferingRaces() const;
  /// Those of them that other orders lack, or where those keep a step on the way in order that
  /// these do not.
  [[nodiscard]] Relation racesAddedTo(const Axioms &Written) const;
  /// From a read to a later write of its thread that cannot overtake it.
  [[nodiscard]] Relation orderedSteps() const;

  Set Reads = 0, Writes = 0, Fences = 0, Plain = 0, Acquire = 0, Release = 0, Sc = 0;
  Relation Sb, Rf, Mo, Rb, Rmw, SameLocation, Threading, Eco, Hb, SwThroughLoads;
};

} // namespace unfence::oracle

#endif
