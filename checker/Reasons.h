// Says why each order of an answer cannot be weaker.
#ifndef UNFENCE_CHECKER_REASONS_H
#define UNFENCE_CHECKER_REASONS_H

#include "checker/Counterexample.h"
#include "checker/OrderSolver.h"

namespace unfence {

/// Fills `SiteResult::Reasons` from the counterexamples that the solver learned from. Weaker is
/// cheaper, so one of them refutes each step down from the cheapest assignment.
void findReasons(const OrderSolver &Solver, std::vector<Counterexample> &Lessons,
                 const Assignment &Answer, std::vector<SiteResult> &Sites);

} // namespace unfence

#endif
