// What a thread wants to do next.
#ifndef UNFENCE_CHECKER_GRAPH_ACTION_H
#define UNFENCE_CHECKER_GRAPH_ACTION_H

#include "checker/base/Order.h"
#include "checker/base/RmwOp.h"
#include "checker/base/Value.h"

#include <cstdint>

namespace unfence {

/// One life of an atomic object. Numbers should be small and dense.
enum class LocationId : uint32_t {};
constexpr uint32_t indexOf(LocationId Id) { return static_cast<uint32_t>(Id); }

/// A fixed order, or a site whose order the assignment under test gives.
class OrderRef {
public:
  constexpr OrderRef() = default;
  constexpr OrderRef(MemoryOrder Fixed) : Code(bitsOf(Fixed)) {}
  constexpr OrderRef(SiteId Id) : Code(FirstSite + indexOf(Id)) {}

  [[nodiscard]] constexpr bool isSite() const { return Code >= FirstSite; }
  [[nodiscard]] constexpr SiteId site() const { return SiteId(Code - FirstSite); }
  [[nodiscard]] MemoryOrder under(const Assignment &Orders) const {
    return isSite() ? Orders[Code - FirstSite] : MemoryOrder(Code);
  }
  friend bool operator==(OrderRef, OrderRef) = default;

private:
  static constexpr uint32_t FirstSite = 8;
  uint32_t Code = 0;
};

enum class ActionKind : uint8_t {
  Load,
  Store,
  Rmw,
  Cas,
  Fence,
  Spawn,  ///< Starts thread `Argument`. The same spawn must name the same thread every time.
  Join,   ///< Waits for thread `Argument`.
  Choose, ///< Picks a number below `Argument`.
  Call,   ///< A library call starts, other than the first of its thread.
  Return, ///< A library call returns `Operand`; `Argument` is its `Returned::Kind`.
  /// Records `Operand` under label `Argument`. `Expected` is an `Observed`.
  Observe,
  Exit,
  /// Blocked after an idle loop iteration, whose first event has index `Argument` in the thread.
  Spin,
  Assume, ///< Blocked by a false assumption.
  Halt,   ///< The program cannot go on. `Program::fault` says why.
};

struct Action {
  Value Operand = 0;
  Value Expected = 0;
  Value Initial = 0; ///< Of the location. The same whenever the location is.
  uint64_t Address = 0;
  LocationId Location{};
  PointId Point{};
  OrderRef Order;
  OrderRef FailureOrder;
  uint32_t Argument = 0;
  ActionKind Kind = ActionKind::Halt;
  RmwOp Op = RmwOp::Exchange;
  uint8_t Size = 0;
  bool Weak = false;   ///< A compare-exchange that may fail spuriously.
  bool IsLock = false; ///< Takes or releases a mutex. Only traces care.
  /// An access that pairs with no fence: it synchronises only by its own order.
  bool Inert = false;
  /// Of `Spin` and `Assume`: the thread touched no shared memory since its last event.
  bool Quiet = false;
  /// Of `Spin`: the iteration need not have been idle, but ended in one time-out too many.
  bool IsCut = false;

  friend bool operator==(const Action &, const Action &) = default;
};

/// What a read-modify-write or a successful compare-exchange stores after reading `Old`.
Value updatedValue(const Action &Update, Value Old);

/// Whether `updatedValue` knows this operation at this size.
bool isModelled(RmwOp Op, unsigned Size);

} // namespace unfence

#endif
