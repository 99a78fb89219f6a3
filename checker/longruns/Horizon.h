// Judges, from how the runs change with their length, whether a longer one would reach more.
#ifndef UNFENCE_CHECKER_LONGRUNS_HORIZON_H
#define UNFENCE_CHECKER_LONGRUNS_HORIZON_H

#include "checker/base/Coverage.h"
#include "checker/verify/Stepper.h"

#include <map>
#include <tuple>

namespace unfence {

class Horizon {
public:
  /// What runs of the current length have yet to get to the end of.
  struct Ahead {
    PointId Point{};
    /// A clause.
    std::string What;
  };

  /// Objects that first appear in runs longer than this are taken for the results of growth, which
  /// has no end. The branch that makes them is what counts.
  static constexpr uint32_t YoungCalls = 256;

  /// Starts on runs that are planned to have this many calls.
  void beginLength(uint32_t NumCalls);
  /// For a run that has passed, with so many calls.
  void add(const Stepper &Program, size_t NumCalls);

  /// The arrays that longer runs wrote more of, so that no slot may have been reused yet.
  [[nodiscard]] std::vector<Ahead> unfinishedArrays() const;
  /// Whether a number is on its way to a branch that was never taken, and would get there within so
  /// many calls.
  [[nodiscard]] bool nearsBranch(const Bits &Taken, uint64_t MaxCalls) const;
  /// Whether these runs were clearly longer than those before. They are not if calls get slow.
  [[nodiscard]] bool gotFurther() const {
    return Now.MostCalls > Before.MostCalls + Before.MostCalls / 4;
  }

private:
  using ObjectKey = std::tuple<PointId, uint32_t, uint64_t>;
  struct Reach {
    uint64_t MostCalls = 0;
    /// Of each kind of object, the one that was written most.
    std::map<ObjectKey, WrittenObject> Objects;
    std::vector<uint64_t> Distances;
  };

  uint32_t Planned = 0;
  Reach Before, Now;
};

} // namespace unfence

#endif
