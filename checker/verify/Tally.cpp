// Adds tallies up, so that the sum does not depend on the order of its parts.
#include "checker/verify/Tally.h"

#include <algorithm>
#include <tuple>

namespace unfence {

static const char *messageFor(Hazard::Kind What) {
  switch (What) {
  case Hazard::Kind::Untried:
    return "this read could see a write that follows it (load buffering), which only long runs met "
           "and so was not tried";
  case Hazard::Kind::Harmless:
    break;
  case Hazard::Kind::Unfinished:
    return "this read could see a write that follows it (load buffering), and trying that could "
           "not be finished";
  case Hazard::Kind::Excused:
    return "this read could see a write that follows it (load buffering) and the check would "
           "fail, were it not for a dependency or an order that processors keep and C++20 does not";
  }
  return "this read could see a write that follows it (load buffering), which does no harm";
}

void Tally::note(const Hazard &Race) {
  const auto Key = [](const Hazard &H) { return std::tuple(H.Read, H.Write); };
  auto Place = std::ranges::lower_bound(Hazards, Key(Race), {}, Key);
  if (Place == Hazards.end() || Key(*Place) != Key(Race))
    Place = Hazards.insert(Place, Race);
  else if (Place->What >= Race.What)
    return;
  Place->What = Race.What;
  Place->Message = messageFor(Race.What);
}

void Tally::add(const Explorer &Search) {
  Ran.add(Search.coverage());
  LimitedSpurious |= Search.limitedSpuriousFailures();
}

void Tally::add(const Tally &Other) {
  Executions += Other.Executions;
  Blocked += Other.Blocked;
  Speculative += Other.Speculative;
  LimitedSpurious |= Other.LimitedSpurious;
  Ran.add(Other.Ran);
  for (const Hazard &Race : Other.Hazards) note(Race);
}

} // namespace unfence
