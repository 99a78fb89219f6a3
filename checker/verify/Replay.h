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

/// The graph of moves that are known to be consistent, with the program ready to go on from it.
/// Nothing if the program does something else, or a read sees a later move.
[[nodiscard]] std::optional<Graph> playMoves(Harness &Code, const ReplayScript &Saved);

} // namespace unfence

#endif
