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
  /// A bool is 0 or 1.
  [[nodiscard]] int result() const {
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
  [[nodiscard]] const detail::history::entry &entry() const { return shown_->calls[index_]; }
  [[nodiscard]] detail::call_set bit() const { return static_cast<detail::call_set>(1U << index_); }

  const detail::history *shown_ = nullptr;
  detail::judgement *said_ = nullptr;
  unsigned index_ = 0;
};

/// Some calls of one execution. Those of one thread are in the order in which it made them.
class calls {
public:
  calls(const detail::history *shown, detail::judgement *said, unsigned members) {
    for (unsigned i = 0; i < shown->size; ++i) {
      if ((members >> i & 1) == 0) continue;
      call &added = members_[size_++];
      added.shown_ = shown;
      added.said_ = said;
      added.index_ = i;
    }
  }
  [[nodiscard]] const call *begin() const { return members_; }
  [[nodiscard]] const call *end() const { return members_ + size_; }
  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  const call &operator[](int place) const {
    if (place < 0 || place >= size_) __unfence_fail(0, "there is no call at this index");
    return members_[place];
  }

private:
  call members_[detail::max_calls];
  int size_ = 0;
};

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
