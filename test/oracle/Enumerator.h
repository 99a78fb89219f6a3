// Lists the executions of a litmus program by trying every choice against the axioms.
#ifndef UNFENCE_TEST_ORACLE_ENUMERATOR_H
#define UNFENCE_TEST_ORACLE_ENUMERATOR_H

#include "test/oracle/Axioms.h"

#include <set>

namespace unfence::oracle {

using Description = std::vector<std::string>;
/// A thread, and the outcomes of its statements other than plain accesses.
using LocalState = std::pair<unsigned, std::vector<Outcome>>;

struct Behaviour {
  std::set<Description> Complete;
  /// Executions in which the threads that have not ended wait for ever.
  std::set<Description> Stuck;
  /// The states in which a thread does something that can be observed.
  std::set<LocalState> Reached;
  /// The registers at the end of complete executions.
  std::set<FinalState> Results;
  /// The complete executions themselves.
  std::vector<Execution> Graphs;
  bool Race = false, UseAfterFree = false;
};

struct Bounds {
  unsigned MaxSpurious = 1;
  unsigned IdleAllowed = 0;
  /// How many graphs to try before giving up.
  unsigned MaxGraphs = 4000;
};

/// Nothing if the program is too large. Plain reads are right only in a program without races.
std::optional<Behaviour> enumerate(const Litmus &P, const Assignment &Orders, Bounds Limit = {});

} // namespace unfence::oracle

#endif
