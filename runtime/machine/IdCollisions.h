// Makes the hashes of different threads' ids collide.
#ifndef UNFENCE_RUNTIME_MACHINE_IDCOLLISIONS_H
#define UNFENCE_RUNTIME_MACHINE_IDCOLLISIONS_H

#include "runtime/abi/Abi.h"

#include <array>
#include <cstdint>
#include <unordered_map>

namespace unfence {

class Machine;

/// No choice of ids collides under every hash function. So the program computes each hash twice:
/// from the thread's id, and from an *alias* that a group of threads shares. Once a result is as
/// small as an index, the alias's takes its place. Ids and whole hashes thus stay distinct.
///
/// A *pattern* says which threads form groups. The main thread chooses one before all else, in the
/// checks that have been seen to need it.
class IdCollisions {
public:
  explicit IdCollisions(Machine &M) : M(M) {}

  /// At the start of the main thread.
  void choosePattern();
  /// See `__unfence_id_alias` and `__unfence_id_result`.
  [[nodiscard]] uint64_t aliasOf(uint64_t Word);
  uint64_t resultOf(uint64_t Own, uint64_t Aliased, abi::IdPart Part);
  /// The program takes a word apart in memory, where there is no alias.
  void noteUnfollowed(uint64_t Word);
  /// The program is about to hash a word. It has asked for the alias, if it computes with any.
  void noteHashed(uint64_t Word) {
    if (!HasAliases) noteUnfollowed(Word);
  }
  /// The program asks which of two words is the lower.
  void noteOrdered(uint64_t Left, uint64_t Right);
  [[nodiscard]] bool areHashed() const { return AreHashed; }
  void setHashed(bool Value) { AreHashed = Value; }
  void noteIdRead() { WasIdRead = true; }
  void forgetHashes();

private:
  /// The last three, with the first two, are all the ways of grouping three threads in a row.
  enum Pattern : uint8_t { Apart, Together, Alternate, OddPairs, EvenPairs, NumPatterns };
  [[nodiscard]] Pattern pattern() const;
  [[nodiscard]] unsigned groupOf(unsigned Thread) const;

  Machine &M;
  bool AreHashed = false, HasAliases = false;
  /// Until then, a number that equals a kernel's thread id is just a number.
  bool WasIdRead = false;
  /// For each pattern, the aliases of hashes that went to memory or to another function.
  std::array<std::unordered_map<uint64_t, uint64_t>, NumPatterns> Hashes;
};

} // namespace unfence

#endif
