// Makes a program repeat one execution.
#ifndef UNFENCE_CHECKER_VERIFY_REPLAY_H
#define UNFENCE_CHECKER_VERIFY_REPLAY_H

#include "checker/verify/GraphCounterexample.h"
#include "checker/verify/Harness.h"
#include "checker/verify/ReplayScript.h"

#include <string>
#include <variant>

namespace unfence {

/// The failure that the moves lead to under `ReplayScript::Orders`, or why they lead to none.
/// `Code` has selected the script's check and client. The moves may be arbitrary.
[[nodiscard]] std::variant<GraphCounterexample, std::string>
replay(Harness &Code, const CheckContext &Context, const ReplayScript &Saved);

} // namespace unfence

#endif
