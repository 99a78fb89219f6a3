// What abstract objects are made of: a state that changes in atomic steps and synchronises nothing,
// and signals that carry exactly the synchronisation that a spec promises.
#ifndef UNFENCE_DETAIL_OBJECT_STATE_HPP
#define UNFENCE_DETAIL_OBJECT_STATE_HPP

#include "declaration.hpp"
#include "primitives.hpp"

#include <initializer_list>
#include <string_view>

namespace unfence::detail {

class object_state {
public:
  /// May be out of date, as far as happens-before allows.
  wide load() { return __unfence_state_load(&word_); }
  /// A step from `seen`, if that is still the state. One that changes nothing writes nothing.
  bool step(wide seen, wide next) {
    return next == seen || __unfence_state_swap(&word_, static_cast<std::uint64_t>(seen),
                                                static_cast<std::uint64_t>(seen >> 64),
                                                static_cast<std::uint64_t>(next),
                                                static_cast<std::uint64_t>(next >> 64));
  }
  /// Takes the step `next(state)`, and returns the state before it.
  template <typename F> wide update(F next) {
    for (;;)
      if (const wide seen = load(); step(seen, next(seen))) return seen;
  }

private:
  alignas(16) wide word_ = 0;
};

/// Counts releases. Whoever awaits them synchronises with them all.
class signal {
public:
  void release() { __atomic_fetch_add(&count_, 1, __ATOMIC_RELEASE); }
  void await(unsigned count = 1) {
    while (__atomic_load_n(&count_, __ATOMIC_ACQUIRE) < count) {
    }
  }
  bool is_released() { return __atomic_load_n(&count_, __ATOMIC_ACQUIRE) != 0; }

private:
  unsigned count_ = 0;
};

/// A value on its way from one call to others.
class parcel {
public:
  void send(int value) {
    value_ = value;
    sent_.release();
  }
  int receive() {
    sent_.await();
    return value_;
  }
  /// Discards the executions in which it does not come.
  int expect() {
    __unfence_assume(sent_.is_released());
    return value_;
  }

private:
  int value_ = 0;
  signal sent_;
};

/// A list of parcel numbers, oldest first, and how many have been given out, in one state.
class number_list {
public:
  static constexpr unsigned limit = 23;

  explicit number_list(wide state) : state_(state) {}
  [[nodiscard]] wide state() const { return state_; }
  [[nodiscard]] unsigned issued() const { return field(0); }
  [[nodiscard]] unsigned size() const { return field(1); }
  [[nodiscard]] unsigned operator[](unsigned place) const { return field(place + 2); }

  /// With the next number at the end.
  [[nodiscard]] number_list appended() const {
    if (issued() == limit)
      __unfence_fail(size_failure, "more than 23 values in the life of an unfence::object");
    return number_list(state_ + (wide(issued()) << bits * (size() + 2)) + (1U << bits) + 1);
  }
  [[nodiscard]] number_list without(unsigned place) const {
    const wide below = (wide(1) << bits * (place + 2)) - 1;
    return number_list(((state_ & below) | (state_ >> bits & ~below)) - (1U << bits));
  }

private:
  static constexpr unsigned bits = 5;
  [[nodiscard]] unsigned field(unsigned index) const { return state_ >> bits * index & 31; }

  wide state_;
};

/// The options of a spec, which must all be among those that its object models.
class object_options {
public:
  object_options(const spec_declaration &spec, std::initializer_list<std::string_view> modelled)
      : spec_(spec) {
    unsigned known = 0;
    for (const std::string_view name : modelled) known += find(name) != nullptr;
    if (known != spec.count)
      __unfence_fail(unsupported_failure, "an unfence::object of a spec with this option");
  }
  /// 0 if it is not given.
  [[nodiscard]] long long operator[](std::string_view name) const {
    const spec_option *option = find(name);
    return option ? option->value : 0;
  }
  [[nodiscard]] bool is(std::string_view name) const { return spec_.name == name; }

private:
  [[nodiscard]] const spec_option *find(std::string_view name) const {
    for (unsigned i = 0; i < spec_.count; ++i)
      if (spec_.options[i].name == name) return &spec_.options[i];
    return nullptr;
  }

  const spec_declaration &spec_;
};

/// A loop that retries after such a failure is not a hang.
inline bool fails_without_cause(bool allowed) { return allowed && __unfence_choose(2) == 1; }

} // namespace unfence::detail

#endif
