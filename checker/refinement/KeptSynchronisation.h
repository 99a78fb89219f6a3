// Finds synchronisation between calls that an execution has under the orders as written, and has
// lost under weaker ones.
#ifndef UNFENCE_CHECKER_REFINEMENT_KEPTSYNCHRONISATION_H
#define UNFENCE_CHECKER_REFINEMENT_KEPTSYNCHRONISATION_H

#include "checker/refinement/Refinement.h"

namespace unfence {

constexpr const char *LostSynchronisation =
    "two calls no longer synchronise as they do with the orders as written";

/// Whether some site acquires or releases only as written. If none does, nothing can be lost.
[[nodiscard]] bool dropsSynchronisation(const Assignment &Orders, const Assignment &Written);

/// The pairs of calls that synchronise only if the same reads see the same writes under `Written`.
/// Whether `Written` allows that execution does not matter, so stronger orders never lose more.
[[nodiscard]] CallMatrix lostSynchronisation(const Graph &G, const CallEvents &Events,
                                             const Assignment &Written, Graph &Scratch);

/// The first such pair of a long run. Both histories are of the same steps.
[[nodiscard]] std::optional<Objection> lostSynchronisation(const LongHistory &H,
                                                           const LongHistory &AsWritten);

} // namespace unfence

#endif
