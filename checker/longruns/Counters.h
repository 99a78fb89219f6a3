// Finds the counters in a long run that lead to states which the runs cannot vouch for.
#ifndef UNFENCE_CHECKER_LONGRUNS_COUNTERS_H
#define UNFENCE_CHECKER_LONGRUNS_COUNTERS_H

#include "checker/base/Coverage.h"
#include "checker/longruns/Timeline.h"

#include <optional>

namespace unfence {

/// The width in bits of the narrowest atomic that the run raised again and again and never lowered.
/// One of 64 bits never gets round, and does not count.
[[nodiscard]] std::optional<unsigned> narrowestRisingCounter(const Timeline &Run);

/// A write of a number that ordinary calls read, and that several threads advance, but only in rare
/// calls. `Ordinary` has the sites that short clients reach.
///
/// Where memory is freed by such an epoch, a fault can need one thread's rare call, an ordinary
/// call that spans it, and then another thread's rare call. No window or pause arranges that.
[[nodiscard]] std::optional<PointId> findSharedEpoch(const Timeline &Run, const Bits &Ordinary);

} // namespace unfence

#endif
