// Decides whether an execution that has come to its end is acceptable.
#ifndef UNFENCE_CHECKER_VERIFY_JUDGE_H
#define UNFENCE_CHECKER_VERIFY_JUDGE_H

#include "checker/explore/Explorer.h"
#include "checker/models/LoadBuffering.h"
#include "checker/refinement/Refinement.h"

#include <optional>
#include <vector>

namespace unfence {

struct Rejection {
  enum class Kind : uint8_t {
    Hang,
    Refinement,
    /// Load buffering that the same execution does not have under the orders as written.
    NewHazard,
  };
  Kind What = Kind::Hang;
  /// The client's edges, for a library.
  CallMatrix Order;
  std::optional<HazardPair> Pair;
};

/// What it accepts under some orders, it accepts under all stronger ones.
class Judge {
public:
  /// `Specification` is null for a closed program. The arguments must outlive this.
  Judge(const Assignment &Written, Spec *Specification, const Client &Calls);

  [[nodiscard]] std::optional<Rejection> operator()(const Graph &G, Ending How);

  /// The hazards met so far that the orders as written have too.
  [[nodiscard]] const std::vector<Hazard> &hazards() const { return Hazards; }

private:
  std::optional<Rejection> judgeCalls(const Graph &G, Ending How);
  std::optional<Rejection> judgeHazards(const Graph &G);
  bool hasClientHazardAsWritten(const Graph &G);
  void note(PointId Read, PointId Write, const char *Message);

  const Assignment &Written;
  const Client &Calls;
  std::optional<Refinement> Refines;
  HazardFinder Finder, WrittenFinder;
  std::vector<Hazard> Hazards;
  bool NotedClientHazard = false;
};

} // namespace unfence

#endif
