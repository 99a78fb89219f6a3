// Random litmus programs. A seed gives the same program on every machine.
#ifndef UNFENCE_TEST_ORACLE_GENERATOR_H
#define UNFENCE_TEST_ORACLE_GENERATOR_H

#include "test/oracle/Litmus.h"

#include <random>

namespace unfence::oracle {

/// The standard fixes its engines, but not its distributions.
class Random {
public:
  explicit Random(uint64_t Seed) : Engine(Seed) {}
  int below(size_t Count) { return static_cast<int>(Engine() % Count); }
  bool percent(int Chance) { return below(100) < Chance; }
  MemoryOrder order(Operation Op);

private:
  std::mt19937_64 Engine;
};

struct Features {
  bool Loops = true;
  bool Choices = true;
  bool Assumptions = true;
  /// Some threads are copies of one another.
  bool Copies = false;
  /// Plain reads steer the thread, atomics are initialised again, and memory is freed.
  bool RealMemory = false;
  /// Main joins every thread, and no other spawns one.
  bool JoinAll = false;
  /// How many more statements each thread has than usual.
  int Longer = 0;
  /// How many threads besides main. 0 is 2 to 4.
  int Workers = 0;
  /// How often threads go round the locations in turn, making the cycles that axioms forbid.
  int CyclicPercent = 35;
  /// One thread ends with a loop and a signal, and another awaits that and accesses memory plainly.
  bool LateAccess = false;
  /// With `Copies`: every second thread is one.
  bool Pairs = false;
  /// Critical sections, and loops that poll under the mutex.
  bool Mutex = false;
};

Litmus generate(Random &Dice, Features With);

/// The failure order that a compare-exchange may have at most.
MemoryOrder strongestFailure(MemoryOrder Success);

} // namespace unfence::oracle

#endif
