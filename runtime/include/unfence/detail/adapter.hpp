// Gives the user's functions the one signature that the runtime calls. Not for direct use.
#ifndef UNFENCE_DETAIL_ADAPTER_HPP
#define UNFENCE_DETAIL_ADAPTER_HPP

#include "declaration.hpp"
#include "primitives.hpp"

#include <type_traits>
#include <utility>

namespace unfence::detail {

template <typename R, typename = void> inline constexpr bool is_optional_integer = false;
template <typename R>
inline constexpr bool is_optional_integer<
    R, std::void_t<decltype(std::declval<R &>().has_value()), decltype(*std::declval<R &>())>> =
    std::is_integral_v<std::remove_reference_t<decltype(*std::declval<R &>())>>;

/// An integer that does not fit must not pass for one that does.
template <typename Integer> long long carry(Integer value) {
  if constexpr (sizeof(Integer) > sizeof(long long)) {
    using half = std::conditional_t<std::is_unsigned_v<Integer>, unsigned long long, long long>;
    if (static_cast<half>(value) != value)
      __unfence_fail(unsupported_failure, "an op's result that does not fit in 64 bits");
  }
  return static_cast<long long>(value);
}

template <typename R> constexpr integer_type integer_type_of() {
  if constexpr (is_optional_integer<R>)
    return integer_type_of<std::decay_t<decltype(*std::declval<R &>())>>();
  else if constexpr (std::is_integral_v<R>)
    return {sizeof(R) > sizeof(int), sizeof(R) >= sizeof(int) && std::is_unsigned_v<R>};
  else
    return {false, false};
}

/// `std::invoke`, whose header would double the time to compile a check.
template <typename F, typename T, typename... Value>
decltype(auto) apply(F &function, T &object, Value... value) {
  if constexpr (std::is_member_function_pointer_v<F>)
    return (object.*function)(static_cast<Value &&>(value)...);
  else
    return function(object, static_cast<Value &&>(value)...);
}

template <typename T, typename F, typename... Value> struct op_adapter {
  using result = std::decay_t<std::invoke_result_t<F &, T &, Value...>>;
  static_assert(std::is_void_v<result> || std::is_integral_v<result> || is_optional_integer<result>,
                "an op must return void, bool, int or std::optional<int>");

  static constexpr result_type returns = std::is_void_v<result>         ? result_type::nothing
                                         : std::is_same_v<result, bool> ? result_type::boolean
                                         : std::is_integral_v<result>
                                             ? result_type::integer
                                             : result_type::optional_integer;

  static call_result invoke(void *function, void *object, [[maybe_unused]] int value) {
    F &call = *static_cast<F *>(function);
    T &self = *static_cast<T *>(object);
    if constexpr (std::is_integral_v<result>) {
      return {carry(detail::apply(call, self, Value(value)...)), true};
    } else if constexpr (is_optional_integer<result>) {
      const result got = detail::apply(call, self, Value(value)...);
      return {got.has_value() ? carry(*got) : 0, got.has_value()};
    } else {
      detail::apply(call, self, Value(value)...);
      return {0, false};
    }
  }
};

template <typename F> closure pack(const F &function) {
  constexpr bool fits = std::is_trivially_copyable_v<F> && sizeof(F) <= sizeof(closure) &&
                        alignof(F) <= alignof(closure);
  static_assert(fits, "a function in a spec may capture at most 16 bytes of plain values");
  closure packed = {};
  if constexpr (fits) __builtin_memcpy(packed.bytes, &function, sizeof(F));
  return packed;
}

template <typename F> F unpack(const closure *packed) {
  return *reinterpret_cast<const F *>(packed->bytes);
}

} // namespace unfence::detail

#endif
