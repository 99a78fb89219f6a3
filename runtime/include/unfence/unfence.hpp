// Declares checks of a concurrent library:
//
//   UNFENCE_CHECK(my_queue) {
//     return unfence::library<Queue>()
//         .op("push", [](Queue &q, int v) { q.push(v); })
//         .op("pop", [](Queue &q) { return q.pop(); })
//         .refines(unfence::spec::queue());
//   }
#ifndef UNFENCE_UNFENCE_HPP
#define UNFENCE_UNFENCE_HPP

#include "detail/declaration.hpp"
#include "spec.hpp"

#include <type_traits>

namespace unfence {

/// Keeps an op's calls on one thread, with those of every other op that gives the same name.
struct on_thread {
  constexpr explicit on_thread(const char *name) : name(name) {}
  const char *name;
};

/// What the body of an `UNFENCE_CHECK` returns.
class check {
public:
  [[noreturn]] void run() const { __unfence_run_client(declared_); }

protected:
  explicit check(detail::declaration *declared) : declared_(declared) {}
  detail::declaration *declared_;
};

namespace detail {

template <typename R, typename = void> inline constexpr bool is_optional_integer = false;
template <typename R>
inline constexpr bool is_optional_integer<
    R, std::void_t<decltype(std::declval<R &>().has_value()), decltype(*std::declval<R &>())>> =
    std::is_integral_v<std::remove_reference_t<decltype(*std::declval<R &>())>>;

/// An integer that does not fit must not pass for one that does.
template <typename Integer> constexpr int narrow(Integer value) {
  const auto result = static_cast<int>(value);
  return static_cast<Integer>(result) == value ? result : -__INT_MAX__ - 1;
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
      return {narrow(call(self, Value(value)...)), true};
    } else if constexpr (is_optional_integer<result>) {
      const result got = call(self, Value(value)...);
      return {got.has_value() ? narrow(*got) : 0, got.has_value()};
    } else {
      call(self, Value(value)...);
      return {0, false};
    }
  }
};

} // namespace detail

/// Builds a `T` from the arguments, once for each client. It is never destroyed.
template <typename T> class library : public check {
public:
  template <typename... Args> explicit library(Args &&...args) : check(new detail::declaration) {
    declared_->object = new T(static_cast<Args &&>(args)...);
  }

  /// Adds a call. The function takes the object and, if it wants one, an int.
  template <typename F> library &op(const char *name, F function, on_thread where = on_thread("")) {
    if constexpr (std::is_invocable_v<F &, T &, int>)
      add<F, int>(name, function, where);
    else if constexpr (std::is_invocable_v<F &, T &>)
      add<F>(name, function, where);
    else
      static_assert(sizeof(F) == 0, "an op must take the object, or the object and an int");
    return *this;
  }

  /// Prepares the object before the calls start, for instance by filling it.
  template <typename F> library &setup(F function) {
    function(*static_cast<T *>(declared_->object));
    declared_->has_setup = true;
    return *this;
  }

  /// Names the promise.
  template <typename Spec> library &refines(const detail::spec_base<Spec> &spec) {
    declared_->spec = spec.declared();
    return *this;
  }

private:
  template <typename F, typename... Value>
  void add(const char *name, F &function, on_thread where) {
    using adapter = detail::op_adapter<T, F, Value...>;
    detail::op_declaration **end = &declared_->ops;
    while (*end) end = &(*end)->next;
    *end = new detail::op_declaration{name,
                                      where.name,
                                      sizeof...(Value) != 0,
                                      adapter::returns,
                                      adapter::invoke,
                                      new F(static_cast<F &&>(function)),
                                      nullptr};
  }
};

} // namespace unfence

/// Starts the definition of a function that returns an `unfence::library`.
#define UNFENCE_CHECK(name)                                                                        \
  static ::unfence::check unfence_declare_##name();                                                \
  extern "C" void __unfence_check_##name() { unfence_declare_##name().run(); }                     \
  static ::unfence::check unfence_declare_##name()

#endif
