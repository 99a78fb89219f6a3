// Reads a run's steps in pairs, thread by thread.
#include "checker/longruns/PausePlaces.h"

namespace unfence {

void addSightings(std::map<PausePlace, Sighting> &Known, const Timeline &Run, const RunPlan &Plan) {
  // Each thread's latest step in its call.
  std::array<const Step *, MaxLongRunThreads> Latest{};
  std::array<unsigned, MaxLongRunThreads> Ops{}, Begun{};
  auto Call = Run.Calls.begin();
  uint32_t Number = 0;
  for (const Step &Taken : Run.Steps) {
    // The client is ending, and no other calls could follow.
    if (Taken.What == Step::Kind::Leave ||
        (Taken.What == Step::Kind::Call && Taken.Decision == Step::AfterAll))
      return;
    if (Taken.What == Step::Kind::Call) {
      Ops[indexOf(Taken.Thread)] = Call++->Op;
      Begun[indexOf(Taken.Thread)] = Number;
    }
    const Step *&Before = Latest[indexOf(Taken.Thread)];
    if (Before && Before->What != Step::Kind::Call &&
        (Before->Order.isSite() || Taken.Order.isSite())) {
      const PausePlace Place{Before->Point, Taken.Point, Ops[indexOf(Taken.Thread)]};
      if (!Known.contains(Place))
        Known.emplace(Place, Sighting{Place, Plan, Number, Taken.Thread, Run.NumReusedSizes,
                                      Begun[indexOf(Taken.Thread)]});
    }
    if (Before || Taken.What == Step::Kind::Call)
      Before = Taken.What == Step::Kind::Return ? nullptr : &Taken;
    ++Number;
  }
}

} // namespace unfence
