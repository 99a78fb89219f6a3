// Programs whose stores do not depend on what they read, and their executions with cycles.
//
// No value of such a program can come out of thin air, so C++20 is RC11 without its ban on cycles.
#ifndef UNFENCE_TEST_ORACLE_CONSTANTS_H
#define UNFENCE_TEST_ORACLE_CONSTANTS_H

#include "test/oracle/Axioms.h"
#include "test/oracle/Generator.h"

namespace unfence::oracle {

/// Adds statements without branches to a program, each with a site and a register of its own.
class ConstantCode {
public:
  /// The references must outlive this.
  ConstantCode(Litmus &P, Random &Dice) : P(P), Dice(Dice), WeakPercent(25 * Dice.below(5)) {}

  Statement fence();
  /// A load, or sometimes an update.
  Statement read(int Location);
  /// A store, or sometimes an update.
  Statement write(int Location);
  Statement load(int Location);
  Statement store(int Location);
  /// The next thread's registers start afresh.
  void endThread() { NumRegistersUsed = 0; }

private:
  Statement update(int Location);
  unsigned site(Operation Op);

  Litmus &P;
  Random &Dice;
  int WeakPercent;
  int NumRegistersUsed = 0;
};

/// Workers that mostly read before they write, and a main thread that joins them and reads on.
Litmus generateConstants(Random &Dice);

struct Candidate {
  Execution X;
  FinalState Result;
  /// For each thread, its first and its last event.
  std::vector<Edge> Ends;
};

/// Every execution that is coherent with relaxed orders, whether or not it has a cycle. Nothing if
/// there are too many.
std::optional<std::vector<Candidate>> enumerateWithCycles(const Litmus &P);

} // namespace unfence::oracle

#endif
