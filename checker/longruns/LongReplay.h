// Makes a program repeat a long run, or an execution in a window.
#ifndef UNFENCE_CHECKER_LONGRUNS_LONGREPLAY_H
#define UNFENCE_CHECKER_LONGRUNS_LONGREPLAY_H

#include "checker/longruns/Timeline.h"
#include "checker/verify/Verifier.h"

namespace unfence {

[[nodiscard]] Schedule scheduleOf(const Timeline &Run);
[[nodiscard]] std::shared_ptr<ReplayScript> scriptOf(const CheckContext &Context,
                                                     const Assignment &Orders,
                                                     const std::vector<uint32_t> &Strategy,
                                                     std::shared_ptr<const Schedule> Run);

/// Whether the calls and threads of a script from outside are well formed for the check.
[[nodiscard]] bool canRepeatLong(const Verifier &Runner, const ReplayScript &Saved);
/// As `Verifier::repeat`, for a script with a window or a long run.
[[nodiscard]] Round repeatLong(Verifier &Runner, const ReplayScript &Saved);

} // namespace unfence

#endif
