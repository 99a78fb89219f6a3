// A spec written as a condition on calls, their results and the client's order.
#ifndef UNFENCE_PREDICATE_HPP
#define UNFENCE_PREDICATE_HPP

#include "detail/adapter.hpp"
#include "spec.hpp"

namespace unfence {

/// A call that has returned.
class call {
public:
  /// Whether it is a call of this op. A name that no op has is an error.
  [[nodiscard]] bool is(const char *op) const {
    for (unsigned i = 0; i < shown_->op_count; ++i)
      if (__builtin_strcmp(shown_->op_names[i], op) == 0) return i == entry().op;
    __unfence_fail(0, "is() was given a name that no op has");
  }
  /// 0 if the op takes none.
  [[nodiscard]] int argument() const { return entry().argument; }
  /// False for void and for an empty optional.
  [[nodiscard]] bool has_result() const { return entry().result.has_value; }
  /// A bool is 0 or 1. It is an error if the result needs more bits than an int has.
  [[nodiscard]] int result() const {
    if (!entry().fits_int) __unfence_fail(0, "result() does not fit an int; use wide_result()");
    return static_cast<int>(wide_result());
  }
  /// All 64 bits. Cast it back if the op returns `std::uint64_t`.
  [[nodiscard]] long long wide_result() const {
    if (!has_result()) __unfence_fail(0, "result() of a call that has none");
    return entry().result.value;
  }

  /// Whether the client makes this call return before the other starts.
  [[nodiscard]] bool precedes(const call &other) const {
    said_->asked[index_] |= other.bit();
    return (entry().precedes & other.bit()) != 0;
  }
  [[nodiscard]] bool overlaps(const call &other) const {
    return *this != other && !precedes(other) && !other.precedes(*this);
  }
  /// Demands that this call's start happens before the other's return. There is no way to ask
  /// whether it does: a condition could then turn false under stronger orders.
  void hands_over_to(const call &other) const { said_->hand_overs[index_] |= other.bit(); }

  bool operator==(const call &other) const { return index_ == other.index_; }
  bool operator!=(const call &other) const { return index_ != other.index_; }

private:
  friend class calls;
  call(const detail::history *shown, detail::judgement *said, unsigned index)
      : shown_(shown), said_(said), index_(index) {}
  [[nodiscard]] const detail::history::entry &entry() const { return shown_->calls[index_]; }
  [[nodiscard]] detail::call_set bit() const { return static_cast<detail::call_set>(1U << index_); }

  const detail::history *shown_;
  detail::judgement *said_;
  unsigned index_;
};

/// Some calls of one execution. Those of one thread are in the order in which it made them.
class calls {
public:
  class iterator;

  calls(const detail::history *shown, detail::judgement *said, unsigned members)
      : shown_(shown), said_(said), members_(members & ((1U << shown->size) - 1)) {}

  [[nodiscard]] iterator begin() const;
  [[nodiscard]] iterator end() const;
  [[nodiscard]] int size() const { return __builtin_popcount(members_); }
  [[nodiscard]] bool empty() const { return members_ == 0; }
  call operator[](int place) const {
    if (place < 0 || place >= size()) __unfence_fail(0, "there is no call at this index");
    unsigned rest = members_;
    for (; place > 0; --place) rest &= rest - 1;
    return first_of(rest);
  }

private:
  calls() = default;
  [[nodiscard]] call first_of(unsigned members) const {
    return {shown_, said_, static_cast<unsigned>(__builtin_ctz(members))};
  }

  const detail::history *shown_ = nullptr;
  detail::judgement *said_ = nullptr;
  unsigned members_ = 0;
};

class calls::iterator {
public:
  using value_type = call;
  using difference_type = int;

  iterator() = default;
  iterator(const calls &all, unsigned left) : left_(all) { left_.members_ = left; }
  call operator*() const { return left_.first_of(left_.members_); }
  iterator &operator++() {
    left_.members_ &= left_.members_ - 1;
    return *this;
  }
  iterator operator++(int) {
    const iterator before = *this;
    ++*this;
    return before;
  }
  bool operator==(const iterator &other) const { return left_.members_ == other.left_.members_; }
  bool operator!=(const iterator &other) const { return !(*this == other); }

private:
  calls left_;
};

inline calls::iterator calls::begin() const { return {*this, members_}; }
inline calls::iterator calls::end() const { return {*this, 0}; }

namespace detail {

template <typename F> const judgement *judge_all(const closure *packed, const history *shown) {
  auto *said = new judgement();
  const calls all(shown, said, ~0U);
  said->holds = unpack<F>(packed)(all);
  return said;
}

template <typename F> const judgement *judge_threads(const closure *packed, const history *shown) {
  auto *said = new judgement();
  said->holds = true;
  for (unsigned next = 0; next < shown->size && said->holds;) {
    const unsigned thread = shown->calls[next].thread;
    unsigned members = 0;
    while (next < shown->size && shown->calls[next].thread == thread) members |= 1U << next++;
    const calls own(shown, said, members), interfering(shown, said, ~members);
    said->holds = unpack<F>(packed)(own, interfering);
  }
  return said;
}

} // namespace detail

namespace spec {

class predicate_spec : public detail::spec_base<predicate_spec> {
public:
  template <typename F> predicate_spec(const char *name, F function) : spec_base(name) {
    declared_.function = detail::pack(function);
    if constexpr (std::is_invocable_r_v<bool, F, const calls &>) {
      declared_.judge = detail::judge_all<F>;
    } else if constexpr (std::is_invocable_r_v<bool, F, const calls &, const calls &>) {
      declared_.judge = detail::judge_threads<F>;
      declared_.name = "thread_predicate";
    } else {
      static_assert(sizeof(F) == 0,
                    "a predicate must take one or two `const unfence::calls &` and return bool");
    }
  }
  /// The arguments are keys: tries every way in which they can be equal or ordered.
  [[nodiscard]] predicate_spec keys() const { return with("keys"); }
};

/// `function(all)` must hold of every execution, or `function(own, interfering)` of every thread
/// in it. A call that never returns is a hang.
template <typename F> predicate_spec predicate(F function) { return {"predicate", function}; }

} // namespace spec
} // namespace unfence

#endif
