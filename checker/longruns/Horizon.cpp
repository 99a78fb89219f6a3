// Compares the furthest that runs of two lengths got.
#include "checker/longruns/Horizon.h"

#include "checker/base/Grouped.h"
#include <algorithm>

namespace unfence {

void Horizon::beginLength(uint32_t NumCalls) {
  Planned = NumCalls;
  Before = Now;
}

void Horizon::add(const Stepper &Program, size_t NumCalls) {
  Now.MostCalls = std::max<uint64_t>(Now.MostCalls, NumCalls);
  for (const WrittenObject &Object : Program.writtenObjects()) {
    const ObjectKey Key{Object.Origin, Object.Global, Object.Size};
    // What the set-up made has been there from the start, whenever it is first written.
    if (Planned > YoungCalls && !Object.IsFromSetup && !Now.Objects.contains(Key)) continue;
    if (WrittenObject &Most = Now.Objects[Key]; Object.BytesWritten > Most.BytesWritten)
      Most = Object;
  }
  const std::span<const uint64_t> Distances = Program.distances();
  Now.Distances.resize(Distances.size(), UINT64_MAX);
  for (size_t Edge = 0; Edge < Distances.size(); ++Edge)
    Now.Distances[Edge] = std::min(Now.Distances[Edge], Distances[Edge]);
}

std::vector<Horizon::Ahead> Horizon::unfinishedArrays() const {
  std::vector<Ahead> Arrays;
  for (const auto &[Key, Object] : Now.Objects) {
    const auto Earlier = Before.Objects.find(Key);
    const uint64_t Then = Earlier == Before.Objects.end() ? 0 : Earlier->second.BytesWritten;
    // Once a quarter more is not there to write, runs four times as long have gone round it. If the
    // runs got no longer, all that can be seen is that calls wrote a part of it.
    const bool Grows = gotFurther() ? Object.BytesWritten > Then + Then / 4
                                    : Object.BytesWritten >= Now.MostCalls &&
                                          Object.BytesWritten < Object.Size / 2;
    if (Grows)
      Arrays.push_back({Object.Writer, "runs of " + grouped(Now.MostCalls) +
                                           " calls have not gone round an object of " +
                                           grouped(Object.Size) + " bytes"});
  }
  return Arrays;
}

bool Horizon::nearsBranch(const Bits &Taken, uint64_t MaxCalls) const {
  for (size_t Edge = 0; Edge < Before.Distances.size(); ++Edge) {
    const uint64_t Then = Before.Distances[Edge], Left = Now.Distances[Edge];
    if (Taken[Edge] || Left >= Then) continue;
    // A test that only these runs have reached has yet to show whether it moves.
    if (Then == UINT64_MAX) return true;
    const unsigned __int128 CallsToGo =
        static_cast<unsigned __int128>(Left) * (Now.MostCalls - Before.MostCalls) / (Then - Left);
    if (Now.MostCalls + CallsToGo <= MaxCalls) return true;
  }
  return false;
}

} // namespace unfence
