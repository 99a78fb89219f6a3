// What the checks ran, and the orders that the code which they did not run could rely on.
#ifndef UNFENCE_CHECKER_BASE_COVERAGE_H
#define UNFENCE_CHECKER_BASE_COVERAGE_H

#include "checker/base/Order.h"

#include <algorithm>
#include <string>
#include <vector>

namespace unfence {

/// A set of small numbers that grows as needed.
class Bits {
public:
  [[nodiscard]] bool operator[](size_t Index) const { return Index < All.size() && All[Index]; }
  [[nodiscard]] size_t size() const { return All.size(); }
  void set(size_t Index, bool Value = true) {
    if (Index >= All.size()) All.resize(Index + 1);
    All[Index] = Value;
  }
  void add(const Bits &Other) {
    for (size_t I = Other.size(); I-- > 0;)
      if (Other[I]) set(I);
  }

  std::vector<bool> All;
};

struct Coverage {
  /// By `SiteId`: it ran while another thread was alive.
  Bits Sites;
  /// Likewise for each instruction that has a site, by `orderIndexOf`.
  Bits Orders;
  /// By `SiteId`: it accessed an atomic that another thread accessed in the same execution.
  Bits SharedSites;
  /// By the number that `__unfence_branch` gets: taken at all, and taken other than by a main
  /// thread that has yet to start another.
  Bits Edges, ConcurrentEdges;
  /// Taken in a long run at a moment that no window could explore, which does not count as
  /// concurrent.
  Bits SampledEdges;

  static constexpr std::array<Bits Coverage::*, 6> parts() {
    return {&Coverage::Sites, &Coverage::Orders,          &Coverage::SharedSites,
            &Coverage::Edges, &Coverage::ConcurrentEdges, &Coverage::SampledEdges};
  }
  void add(const Coverage &Other) {
    for (const auto Part : parts()) (this->*Part).add(Other.*Part);
  }
};

/// Something that no check reached. The orders that it could rely on are *withheld*: they stay.
struct UncheckedCode {
  enum class Kind : uint8_t {
    Branch,   ///< Never taken, in code that ran.
    Function, ///< A function or template instance that never ran beside another thread.
    Unshared, ///< An atomic that no two threads shared.
    Size,     ///< A state that the long runs were too short for.
  };
  struct Need {
    SiteId Site{};
    /// No stronger than what is written.
    MemoryOrder AtLeast = MemoryOrder::SeqCst;
  };
  Kind What = Kind::Branch;
  PointId Point{};
  /// A clause without a location: "no check calls 'Ring::front'".
  std::string Cause;
  /// An instruction to the user: "add an op that calls it".
  std::string HowToReach;
  /// Of `Function`: its short name, for a list of many.
  std::string Name;
  std::vector<Need> Needs;
};

} // namespace unfence

#endif
