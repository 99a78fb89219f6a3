// Gathers unchecked code over the candidates of a search: stronger orders may reach less.
#include "checker/search/Withholding.h"

#include <algorithm>
#include <tuple>

namespace unfence {

bool Withholding::apply(std::vector<UncheckedCode> Gaps, const Assignment &Proven,
                        OrderSolver &Solver) {
  if (!Weakest) Weakest = Proven;
  const auto Key = [](const UncheckedCode &Gap) {
    return std::tie(Gap.What, Gap.Point, Gap.Cause);
  };
  bool Changed = false;
  for (UncheckedCode &Gap : Gaps) {
    for (const UncheckedCode::Need &Need : Gap.Needs)
      Changed |= Solver.withhold(Need.Site, Need.AtLeast);
    if (const auto Known = std::ranges::find(Unchecked, Key(Gap), Key); Known != Unchecked.end())
      Known->Needs.insert(Known->Needs.end(), Gap.Needs.begin(), Gap.Needs.end());
    else
      Unchecked.push_back(std::move(Gap));
  }
  return Changed;
}

void Withholding::cover(Assignment &Answer) const {
  for (const UncheckedCode &Gap : Unchecked)
    for (const auto &[Site, AtLeast] : Gap.Needs)
      Answer[indexOf(Site)] = strongerOf(Answer[indexOf(Site)], AtLeast);
}

void Withholding::explain(SearchResult &Result) const {
  Result.Unchecked = Unchecked;
  for (unsigned Gap = 0; Weakest && Gap < Unchecked.size(); ++Gap)
    for (const auto &[Site, AtLeast] : Unchecked[Gap].Needs) {
      std::vector<unsigned> &Causes = Result.Sites[indexOf(Site)].WithheldFor;
      if (!isAtLeast((*Weakest)[indexOf(Site)], AtLeast) && std::ranges::count(Causes, Gap) == 0)
        Causes.push_back(Gap);
    }
}

} // namespace unfence
