// States what a closed program must, and may, observe.
#ifndef UNFENCE_OBSERVE_HPP
#define UNFENCE_OBSERVE_HPP

#include "detail/primitives.hpp"

namespace unfence {

/// Makes a value part of this execution's outcome. The report lists all outcomes.
inline void observe(const char *label, long long value) {
  __unfence_observe(detail::observed_datum, label, value);
}

/// Must hold in every execution that gets here.
inline void definitely(bool holds, const char *label) {
  if (!holds) __unfence_fail(detail::assertion_failure, label);
}

/// Must hold in at least one complete execution.
inline void possibly(bool holds, const char *label) {
  __unfence_observe(detail::observed_possible, label, holds);
}

/// Observations about the executions in which a condition holds, such as that a value was received.
class given {
public:
  explicit given(bool condition) : condition_(condition) {}
  void definitely(bool holds, const char *label) const {
    unfence::definitely(!condition_ || holds, label);
  }
  void possibly(bool holds, const char *label) const {
    unfence::possibly(condition_ && holds, label);
  }

private:
  bool condition_;
};

/// Checks that each outcome of `implementation()` is one of `specification()`: the same client,
/// once on a library and once on its spec. Call it first thing in `main`, and only once.
template <typename Implementation, typename Specification>
void adds_no_outcome(Implementation implementation, Specification specification) {
  const bool abstract = __unfence_choose(2) == 0;
  __unfence_observe(detail::observed_side, "", abstract);
  if (abstract)
    specification();
  else
    implementation();
}

} // namespace unfence

#endif
