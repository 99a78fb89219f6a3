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

#include "detail/adapter.hpp"
#include "model.hpp"
#include "predicate.hpp"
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
inline int critical_section = 0;
} // namespace detail

/// Builds a `T` from the arguments, once for each client. It is never destroyed.
template <typename T> class library : public check {
public:
  template <typename... Args> explicit library(Args &&...args) : check(new detail::declaration) {
    declared_->object = new T(static_cast<Args &&>(args)...);
    declared_->guarded = &detail::critical_section;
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
    if constexpr (std::is_invocable_v<F &, T &>)
      detail::apply(function, *static_cast<T *>(declared_->object));
    else
      static_assert(sizeof(F) == 0, "a set-up must take only the object");
    declared_->has_setup = true;
    return *this;
  }

  /// Names the promise. Without this, it is `spec::itself()`, and `relax` also keeps all the
  /// synchronisation between calls that the code has as written.
  template <typename Spec> library &refines(const Spec &spec) {
    if constexpr (std::is_base_of_v<detail::spec_base<Spec>, Spec>)
      declared_->spec = spec.declared();
    else
      static_assert(sizeof(Spec *) == 0, "refines() takes a spec, such as unfence::spec::queue()");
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
                                      detail::integer_type_of<typename adapter::result>(),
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
