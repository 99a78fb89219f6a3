// Memory orders, the sites that carry them, and assignments of one to the other.
#ifndef UNFENCE_CHECKER_BASE_ORDER_H
#define UNFENCE_CHECKER_BASE_ORDER_H

#include "checker/base/Ids.h"

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

namespace unfence {

/// A set of three guarantees, so that "at least as strong" is inclusion. Consume is acquire.
enum class MemoryOrder : uint8_t { Relaxed = 0, Acquire = 1, Release = 2, AcqRel = 3, SeqCst = 7 };

constexpr std::array<MemoryOrder, 5> AllOrders = {MemoryOrder::Relaxed, MemoryOrder::Acquire,
                                                  MemoryOrder::Release, MemoryOrder::AcqRel,
                                                  MemoryOrder::SeqCst};

constexpr unsigned bitsOf(MemoryOrder Order) { return static_cast<unsigned>(Order); }
constexpr bool isAtLeast(MemoryOrder A, MemoryOrder B) { return (bitsOf(B) & ~bitsOf(A)) == 0; }
constexpr bool acquires(MemoryOrder Order) { return isAtLeast(Order, MemoryOrder::Acquire); }
constexpr bool releases(MemoryOrder Order) { return isAtLeast(Order, MemoryOrder::Release); }

/// The weakest order that is at least as strong as both.
constexpr MemoryOrder strongerOf(MemoryOrder A, MemoryOrder B) {
  return MemoryOrder(bitsOf(A) | bitsOf(B));
}

/// The position in `AllOrders`.
constexpr unsigned indexOf(MemoryOrder Order) {
  return Order == MemoryOrder::SeqCst ? 4 : bitsOf(Order);
}

constexpr std::string_view nameOf(MemoryOrder Order) {
  constexpr std::array<std::string_view, 5> Names = {"relaxed", "acquire", "release", "acq_rel",
                                                     "seq_cst"};
  return Names[indexOf(Order)];
}

enum class Operation : uint8_t { Load, Store, Rmw, Cas, CasFailure, Fence };

constexpr std::string_view nameOf(Operation Op) {
  constexpr std::array<std::string_view, 6> Names = {"load", "store",       "rmw",
                                                     "cas",  "cas-failure", "fence"};
  return Names[static_cast<unsigned>(Op)];
}

/// Whether the language lets this operation take this order.
constexpr bool permits(Operation Op, MemoryOrder Order) {
  if (Order == MemoryOrder::SeqCst) return true;
  if (Op == Operation::Load || Op == Operation::CasFailure) return !releases(Order);
  return Op != Operation::Store || !acquires(Order);
}

/// What the search knows about one order in the source.
struct Site {
  Operation Op = Operation::Load;
  MemoryOrder Written = MemoryOrder::SeqCst;
  /// Never suggested for.
  bool Pinned = false;
  /// For a compare-exchange's failure order, the site of its success order.
  std::optional<SiteId> Success;
  /// The instruction cost of each of `AllOrders`. The search breaks ties towards the weaker order.
  std::array<uint32_t, 5> Cost{};
};

/// An order for each site.
using Assignment = std::vector<MemoryOrder>;

} // namespace unfence

#endif
