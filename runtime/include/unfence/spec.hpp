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
    spec_declaration &spec = result.declared_;
    unsigned place = 0;
    while (place < spec.count && spec.options[place].name != option) ++place;
    spec.options[place] = {option, value};
    if (place == spec.count) ++spec.count;
    return result;
  }

private:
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
};

/// First in, first out.
constexpr collection queue() { return collection("queue"); }
/// Last in, first out.
constexpr collection stack() { return collection("stack"); }
/// A pop may take any item.
constexpr collection bag() { return collection("bag"); }

} // namespace spec
} // namespace unfence

#endif
