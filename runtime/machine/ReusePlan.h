// Which allocations may take which freed addresses.
#ifndef UNFENCE_RUNTIME_MACHINE_REUSEPLAN_H
#define UNFENCE_RUNTIME_MACHINE_REUSEPLAN_H

#include <algorithm>
#include <cstdint>
#include <map>
#include <set>
#include <span>
#include <vector>

namespace unfence {

/// How often one thread may get a freed address, in one execution.
constexpr unsigned MaxReuses = 2;

/// It decides which events an allocation and a free make, so it changes only between explorations.
class ReusePlan {
public:
  /// An allocation goes by the address that it gets if it takes a new one.
  struct Pair {
    uintptr_t Allocation, Freed;
    friend auto operator<=>(const Pair &, const Pair &) = default;
  };

  [[nodiscard]] std::span<const Pair> pairsFor(uintptr_t Allocation) const {
    return std::ranges::equal_range(Pairs, Allocation, {}, &Pair::Allocation);
  }
  [[nodiscard]] bool offers(uintptr_t Freed) const { return Offered.contains(Freed); }
  [[nodiscard]] size_t numPairs() const { return Pairs.size(); }
  /// What a block of this size reserves, so that a larger one can take its place.
  [[nodiscard]] uint64_t roomFor(uint64_t Size) const {
    const auto Found = Rooms.find(Size);
    return Found == Rooms.end() ? Size : Found->second;
  }
  /// A long run has too many blocks for pairs, and reuses any of a size.
  [[nodiscard]] std::span<const uint64_t> longRunSizes() const {
    return std::span(LongRunSizes).first(std::min(LongRunSizes.size(), MostLongRunSizes));
  }
  void limitLongRunSizes(size_t Count) { MostLongRunSizes = Count; }

  [[nodiscard]] bool has(Pair P) const { return std::ranges::binary_search(Pairs, P); }
  void add(Pair P);
  /// This moves blocks, so the pairs go.
  void reserve(uint64_t Size, uint64_t Room);
  [[nodiscard]] bool hasLongRunSize(uint64_t Size) const {
    return std::ranges::count(LongRunSizes, Size) != 0;
  }
  void addLongRunSize(uint64_t Size) {
    if (!hasLongRunSize(Size)) LongRunSizes.push_back(Size);
  }
  /// Keeps what long runs reuse.
  void forgetBlocks();

  /// Addresses are saved as distances from `Base`.
  void save(std::vector<uint32_t> &Words, uintptr_t Base) const;
  void restore(std::span<const uint32_t> Words, uintptr_t Base);

private:
  /// Sorted.
  std::vector<Pair> Pairs;
  std::set<uintptr_t> Offered;
  std::map<uint64_t, uint64_t> Rooms;
  /// In the order of adding.
  std::vector<uint64_t> LongRunSizes;
  size_t MostLongRunSizes = SIZE_MAX;
};

} // namespace unfence

#endif
