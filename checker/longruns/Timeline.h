// The steps of a long run, in the order in which they were taken.
#ifndef UNFENCE_CHECKER_LONGRUNS_TIMELINE_H
#define UNFENCE_CHECKER_LONGRUNS_TIMELINE_H

#include "checker/graph/Action.h"
#include "checker/refinement/LongHistory.h"

#include <deque>
#include <vector>

namespace unfence {

/// As the source of a read, this is the location's initial value.
constexpr uint32_t NoStep = ~0U;

/// That order is also modification order, so only a stale read runs against it.
struct Step {
  enum class Kind : uint8_t {
    Start,
    End,
    Load,
    Store,
    Rmw,
    FailedCas,
    Fence,
    Spawn,
    Join,
    Choice,
    Call,
    Leave,
    Return
  };

  // The values of `Decision` other than a number of writes or a choice.
  static constexpr uint16_t Spurious = 0xFFFF;
  static constexpr uint16_t AfterAll = 1, NoMoreCalls = 2;

  /// The halves of the value written or returned. A `Value` would make every step larger.
  uint64_t Low = 0, High = 0;
  /// Of a read, the step that it reads. Of a spawn or join, the thread. Of a return, the
  /// `Returned::Kind`.
  uint32_t Source = NoStep;
  LocationId Location{};
  PointId Point{};
  OrderRef Order;
  /// What the run chose here: how many newer writes a read passed over, the result of a choice, or
  /// one of the constants above. With 0 throughout, a run is an interleaving.
  uint16_t Decision = 0;
  ThreadId Thread{};
  Kind What = Kind::Start;
  /// As in `Action`.
  bool IsLock = false, Inert = false;

  [[nodiscard]] bool reads() const {
    return What == Kind::Load || What == Kind::Rmw || What == Kind::FailedCas;
  }
  [[nodiscard]] bool writes() const { return What == Kind::Store || What == Kind::Rmw; }
  [[nodiscard]] Value data() const { return Value(High) << 64 | Low; }
  void setData(Value Data) {
    Low = static_cast<uint64_t>(Data);
    High = static_cast<uint64_t>(Data >> 64);
  }
};

struct Timeline {
  struct Atomic {
    Value Initial = 0;
    uint64_t Address = 0;
    uint8_t Size = 0;
  };

  std::deque<Step> Steps;
  /// By `LocationId`.
  std::vector<Atomic> Atomics;
  /// One for each `Step::Kind::Call`.
  Client Calls;
  unsigned NumClientThreads = 0;
  /// As in `Stepper`.
  size_t NumReusedSizes = 0;
  /// As in `LongHistory`.
  bool IsStuck = false;
  Leniency Excused;

  [[nodiscard]] Value valueOf(uint32_t Write, LocationId L) const {
    return Write == NoStep ? Atomics[indexOf(L)].Initial : Steps[Write].data();
  }
};

} // namespace unfence

#endif
