// The promises that a library can be checked against.
#ifndef UNFENCE_SPEC_HPP
#define UNFENCE_SPEC_HPP

#include "detail/declaration.hpp"

namespace unfence {

namespace detail {

template <typename Derived> class spec_base {
public:
  constexpr explicit spec_base(const char *name) { declared_.name = name; }
  [[nodiscard]] constexpr const spec_declaration &declared() const { return declared_; }

protected:
  [[nodiscard]] constexpr Derived with(const char *option, long long value = 1) const {
    Derived result = static_cast<const Derived &>(*this);
    spec_declaration &spec = static_cast<spec_base &>(result).declared_;
    unsigned place = 0;
    while (place < spec.count && spec.options[place].name != option) ++place;
    spec.options[place] = {option, value};
    if (place == spec.count) ++spec.count;
    return result;
  }

  spec_declaration declared_;
};

} // namespace detail

namespace spec {

/// Ops `push` and `pop`. A push takes an int and returns void, or false when full. A pop returns
/// `std::optional<int>`, or int if it waits for a value. A push synchronises with the pop that
/// returns its value.
class collection : public detail::spec_base<collection> {
public:
  using spec_base::spec_base;
  /// Holds at most this many items. A push that returns void waits for room.
  [[nodiscard]] constexpr collection capacity(long long items) const {
    return with("capacity", items);
  }
  /// A push may still find it full after a pop has made room, unless the client orders the push
  /// after that pop. This is what a ring buffer with acquire and release orders gives.
  [[nodiscard]] constexpr collection stale_full() const { return with("stale_full"); }
  /// A push may return false, and a pop nothing, without cause.
  [[nodiscard]] constexpr collection may_fail() const { return with("may_fail"); }
  /// Of a deque: only a steal may.
  [[nodiscard]] constexpr collection steal_may_fail() const { return with("steal_may_fail"); }
  /// Each successful push also synchronises with all later ones, and with their pops.
  [[nodiscard]] constexpr collection ordered_inserts() const { return with("ordered_inserts"); }
  /// Each successful pop, and the push of its item, also synchronises with all later ones.
  [[nodiscard]] constexpr collection ordered_removes() const { return with("ordered_removes"); }
  /// Of a queue or a stack: conditions on pairs of calls, in place of one order of them all.
  [[nodiscard]] constexpr collection weak() const { return with("weak"); }
  /// Any two calls whose order matters synchronise. This composes across objects.
  [[nodiscard]] constexpr collection causal() const { return with("causal"); }
};

/// First in, first out.
constexpr collection queue() { return collection("queue"); }
/// Last in, first out.
constexpr collection stack() { return collection("stack"); }
/// A pop may take any item.
constexpr collection bag() { return collection("bag"); }
/// A work-stealing deque: `pop` takes the newest item, and a third op, `steal`, the oldest.
constexpr collection deque() { return collection("deque"); }

class set_spec : public detail::spec_base<set_spec> {
public:
  using spec_base::spec_base;
  /// These are as for `collection`.
  [[nodiscard]] constexpr set_spec ordered_inserts() const { return with("ordered_inserts"); }
  [[nodiscard]] constexpr set_spec ordered_removes() const { return with("ordered_removes"); }
  [[nodiscard]] constexpr set_spec causal() const { return with("causal"); }
};
/// Ops `insert` and any of `remove` and `contains`. Each takes a key and returns bool. A call that
/// finds a key synchronises with the insert that put it there.
constexpr set_spec set() { return set_spec("set"); }

class cell_spec : public detail::spec_base<cell_spec> {
public:
  using spec_base::spec_base;
  /// A load may return nothing without cause.
  [[nodiscard]] constexpr cell_spec may_fail() const { return with("may_fail"); }
  [[nodiscard]] constexpr cell_spec causal() const { return with("causal"); }
};
/// Ops `store`, `load` and `exchange`. A call synchronises with those that return its value.
constexpr cell_spec cell() { return cell_spec("cell"); }

class counter_spec : public detail::spec_base<counter_spec> {
public:
  using spec_base::spec_base;
  /// Increments are in order only if a moment with no call in progress separates them.
  [[nodiscard]] constexpr counter_spec quiescent() const { return with("quiescent"); }
  /// Of two increments in sequence that overlap N others, first < second + 2N.
  [[nodiscard]] constexpr counter_spec quantitative() const { return with("quantitative"); }
  [[nodiscard]] constexpr counter_spec causal() const { return with("causal"); }
};
/// Ops `increment` and `decrement`, which return the old count or void, and `read`. Promises no
/// synchronisation.
constexpr counter_spec counter() { return counter_spec("counter"); }

class lock_spec : public detail::spec_base<lock_spec> {
public:
  using spec_base::spec_base;
  /// A try may fail while the lock is free.
  [[nodiscard]] constexpr lock_spec may_fail() const { return with("may_fail"); }
};
/// Ops `lock` or `try_lock` or both, and `unlock`. A lock and its unlock count as one call.
constexpr lock_spec mutex() { return lock_spec("mutex"); }
/// Also `lock_shared` or `try_lock_shared` or both, and `unlock_shared`.
constexpr lock_spec rwlock() { return lock_spec("rwlock"); }

class exchanger_spec : public detail::spec_base<exchanger_spec> {
public:
  using spec_base::spec_base;
};
/// Op `exchange`, which takes an int and returns its partner's: as `std::optional<int>`, or as int
/// if it waits for one. Partners synchronise both ways.
constexpr exchanger_spec exchanger() { return exchanger_spec("exchanger"); }

class itself_spec : public detail::spec_base<itself_spec> {
public:
  using spec_base::spec_base;
  /// The arguments are keys: tries every way in which they can be equal or ordered.
  [[nodiscard]] constexpr itself_spec keys() const { return with("keys"); }
  [[nodiscard]] constexpr itself_spec causal() const { return with("causal"); }
};
/// The results must be those of the same library, called one at a time. A call synchronises with
/// those that return its argument.
constexpr itself_spec itself() { return itself_spec("itself"); }

} // namespace spec
} // namespace unfence

#endif
