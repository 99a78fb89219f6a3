// Changes the plan, and saves it with a trace as triples: a kind of entry and two numbers.
#include "runtime/machine/ReusePlan.h"

#include "runtime/state/AddressSpace.h"

namespace unfence {
namespace {
enum PlanEntry : uint8_t { RoomEntry, PairEntry, LongRunEntry };
} // namespace

void ReusePlan::add(Pair P) {
  if (!has(P)) Pairs.insert(std::ranges::lower_bound(Pairs, P), P);
  Offered.insert(P.Freed);
}

void ReusePlan::reserve(uint64_t Size, uint64_t Room) {
  Rooms[Size] = std::max(roomFor(Size), Room);
  Pairs.clear();
  Offered.clear();
}

void ReusePlan::forgetBlocks() {
  Pairs.clear();
  Offered.clear();
  Rooms.clear();
}

void ReusePlan::save(std::vector<uint32_t> &Words, uintptr_t Base) const {
  const auto Add = [&](PlanEntry Kind, uint64_t First, uint64_t Second) {
    Words.insert(Words.end(), {Kind, static_cast<uint32_t>(First), static_cast<uint32_t>(Second)});
  };
  for (const auto &[Size, Room] : Rooms) Add(RoomEntry, Size, Room);
  for (const Pair &P : Pairs)
    Add(PairEntry, (P.Allocation - Base) / MinAlign, (P.Freed - Base) / MinAlign);
  for (const uint64_t Size : longRunSizes()) Add(LongRunEntry, Size, 0);
}

void ReusePlan::restore(std::span<const uint32_t> Words, uintptr_t Base) {
  *this = {};
  for (; Words.size() >= 3; Words = Words.subspan(3)) {
    if (Words[0] == RoomEntry) reserve(Words[1], Words[2]);
    if (Words[0] == PairEntry) add({Base + Words[1] * MinAlign, Base + Words[2] * MinAlign});
    if (Words[0] == LongRunEntry) addLongRunSize(Words[1]);
  }
}

} // namespace unfence
