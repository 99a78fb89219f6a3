// Decides whether an execution that has come to its end is acceptable.
#ifndef UNFENCE_CHECKER_VERIFY_JUDGE_H
#define UNFENCE_CHECKER_VERIFY_JUDGE_H

#include "checker/explore/Explorer.h"
#include "checker/models/LoadBuffering.h"
#include "checker/refinement/Refinement.h"

#include <optional>
#include <span>

namespace unfence {

struct Rejection {
  enum class Kind : uint8_t {
    Hang,
    Refinement,
    /// See `LoadBufferingRace::IsNew`.
    NewRace,
  };
  Kind What = Kind::Hang;
  /// The client's edges, for a library.
  CallMatrix Order;
  std::optional<LoadBufferingRace> Race;
};

/// What it accepts under some orders does not fail under stronger ones.
class Judge {
public:
  /// `Specification` is null for a closed program. The arguments must outlive this.
  Judge(const Assignment &Written, Spec *Specification, const Client &Calls);

  [[nodiscard]] std::optional<Rejection> operator()(const Graph &G, Ending How);

  /// The load-buffering races of the graph that it accepted last. They are still to be tried.
  [[nodiscard]] std::span<const LoadBufferingRace> races() const { return Races; }

private:
  std::optional<Rejection> judgeCalls(const Graph &G, Ending How);

  const Client &Calls;
  std::optional<Refinement> Refines;
  LoadBufferingFinder Finder;
  std::span<const LoadBufferingRace> Races;
};

} // namespace unfence

#endif
