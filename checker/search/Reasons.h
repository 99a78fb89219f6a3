// Says why each order of an answer cannot be weaker.
#ifndef UNFENCE_CHECKER_SEARCH_REASONS_H
#define UNFENCE_CHECKER_SEARCH_REASONS_H

#include "checker/search/OrderSolver.h"
#include "checker/verify/Counterexample.h"

namespace unfence {

/// Fills `SiteResult::Reasons` from the counterexamples that the solver learned from. Weaker is
/// cheaper, so one of them refutes each step down from the cheapest assignment.
void findReasons(const OrderSolver &Solver,
                 const std::vector<std::shared_ptr<Counterexample>> &Learned,
                 const Assignment &Answer, std::vector<SiteResult> &Sites);

} // namespace unfence

#endif
