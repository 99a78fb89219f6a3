// Adds tallies up, so that the sum does not depend on the order of its parts.
#include "checker/verify/Tally.h"

#include <algorithm>
#include <tuple>

namespace unfence {

void Tally::add(const Explorer &Search, const Judge &Judging) {
  add({0, 0, Search.coverage(), Judging.hazards(), Search.limitedSpuriousFailures()});
}

void Tally::add(const Tally &Other) {
  Executions += Other.Executions;
  Blocked += Other.Blocked;
  LimitedSpurious |= Other.LimitedSpurious;
  Ran.add(Other.Ran);
  const auto Key = [](const Hazard &H) { return std::tuple(H.Read, H.Write); };
  for (const Hazard &H : Other.Hazards)
    if (const auto Place = std::ranges::lower_bound(Hazards, Key(H), {}, Key);
        Place == Hazards.end() || Key(*Place) != Key(H))
      Hazards.insert(Place, H);
}

} // namespace unfence
