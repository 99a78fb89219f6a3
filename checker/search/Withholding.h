// Keeps the orders that unchecked code could rely on, and remembers which code that is.
#ifndef UNFENCE_CHECKER_SEARCH_WITHHOLDING_H
#define UNFENCE_CHECKER_SEARCH_WITHHOLDING_H

#include "checker/base/Results.h"
#include "checker/search/OrderSolver.h"

namespace unfence {

class Withholding {
public:
  /// `Proven` has passed every check. Returns whether the solver now has less choice.
  bool apply(std::vector<UncheckedCode> Gaps, const Assignment &Proven, OrderSolver &Solver);
  /// Strengthens an answer to all that has been withheld.
  void cover(Assignment &Answer) const;
  /// Lists the code in the result, and marks the sites that would be weaker without it.
  void explain(SearchResult &Result) const;

private:
  std::vector<UncheckedCode> Unchecked;
  /// The orders that passed before any was withheld.
  std::optional<Assignment> Weakest;
};

} // namespace unfence

#endif
