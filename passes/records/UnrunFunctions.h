// Finds the functions and template instances that no check ran, and the orders that they rely on.
#ifndef UNFENCE_PASSES_RECORDS_UNRUNFUNCTIONS_H
#define UNFENCE_PASSES_RECORDS_UNRUNFUNCTIONS_H

#include "passes/records/KeptOrders.h"

namespace unfence {

[[nodiscard]] std::vector<UncheckedCode> findUnrunFunctions(const CoveredProgram &Program);

} // namespace unfence

#endif
