// Makes a program repeat one execution.
#ifndef UNFENCE_CHECKER_REPLAY_H
#define UNFENCE_CHECKER_REPLAY_H

#include "checker/Counterexample.h"
#include "checker/Harness.h"
#include "checker/Witness.h"

#include <string>
#include <variant>

namespace unfence {

/// The failure that the moves lead to under `Witness::Orders`, or why they lead to none. `Code` has
/// selected the witness's check and client. The moves may be arbitrary.
[[nodiscard]] std::variant<Counterexample, std::string>
replay(Harness &Code, const Subject &Against, const Witness &Saved);

} // namespace unfence

#endif
