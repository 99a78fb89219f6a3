// Notes the branches that the checked program takes.
#ifndef UNFENCE_RUNTIME_MACHINE_BRANCHES_H
#define UNFENCE_RUNTIME_MACHINE_BRANCHES_H

#include "checker/base/Coverage.h"
#include "runtime/abi/Abi.h"

#include <span>
#include <vector>

namespace unfence {

/// The program reports an edge only while it is watched, so one that has been seen costs a test.
class Branches {
public:
  explicit Branches(const abi::Module &Code) : Watched(Code.WatchedEdges, Code.NumEdges) {}

  /// Forgets all. To measure is to go on watching a test until it has gone both ways.
  void begin(bool Measure);
  /// See `__unfence_branch`.
  void take(uint32_t Edge, uint64_t Distance, bool IsAlone);
  void addEdgesTo(Coverage &Total) const;

  /// The concurrent edges, in the order in which they were first taken.
  [[nodiscard]] std::span<const uint32_t> firstTaken() const { return FirstTaken; }
  /// For each edge, the nearest that its test came to it. `UINT64_MAX` if that is not known.
  [[nodiscard]] std::span<const uint64_t> distances() const { return Distances; }

private:
  std::span<uint8_t> Watched;
  Bits Taken, Concurrent;
  std::vector<uint32_t> FirstTaken;
  /// Empty unless it measures.
  std::vector<uint64_t> Distances;
};

} // namespace unfence

#endif
