// An execution that went wrong, kept so that it can be judged again under other orders.
#ifndef UNFENCE_CHECKER_VERIFY_COUNTEREXAMPLE_H
#define UNFENCE_CHECKER_VERIFY_COUNTEREXAMPLE_H

#include "checker/verify/CheckContext.h"

#include <optional>

namespace unfence {

class Counterexample {
public:
  Counterexample(CheckContext Context, std::optional<Fault> Why)
      : Context(std::move(Context)), Why(std::move(Why)) {}
  virtual ~Counterexample() = default;

  /// Whether the execution is still possible, and still wrong, under these orders. If so, no
  /// weaker orders are right either.
  [[nodiscard]] virtual bool refutes(const Assignment &Orders) = 0;
  /// Whether the latest `refutes` held only because of a new load-buffering race.
  [[nodiscard]] virtual bool isHazard() const { return false; }
  /// The execution as a report, under orders that it refutes.
  [[nodiscard]] virtual ViolationTrace describe(const Assignment &Orders) = 0;
  /// Those that led to a window included.
  [[nodiscard]] virtual size_t numCalls() const = 0;

  /// Unset if the execution ran to its end.
  [[nodiscard]] const std::optional<Fault> &fault() const { return Why; }
  [[nodiscard]] const std::string &check() const { return Context.Name; }
  /// For `ReplayScript::Strategy`.
  void setStrategy(std::vector<uint32_t> Taken) { Strategy = std::move(Taken); }

protected:
  CheckContext Context;
  std::optional<Fault> Why;
  std::vector<uint32_t> Strategy;
};

} // namespace unfence

#endif
