// A spec written as a plain single-threaded class.
#ifndef UNFENCE_MODEL_HPP
#define UNFENCE_MODEL_HPP

#include "detail/adapter.hpp"
#include "spec.hpp"

namespace unfence {

namespace detail {

/// The model's running call, and the calls that synchronise with it so far.
inline call_set model_view = 0;

template <typename Model, typename F, typename... Value>
model_result invoke_model(const closure *packed, void *model, int value, call_set self) {
  F function = unpack<F>(packed);
  model_view = self;
  const call_result result = op_adapter<Model, F, Value...>::invoke(&function, model, value);
  return {result.value, result.has_value, model_view};
}

} // namespace detail

/// Marks the synchronisation that a model promises. Keep one beside each thing that is handed over.
class hand_over {
public:
  /// The running call, with all that it has acquired, synchronises with each later `acquire`.
  void release() { released_ |= detail::model_view; }
  void acquire() const { detail::model_view |= released_; }

private:
  detail::call_set released_ = 0;
};

/// In a model: the call takes effect only in a state where this holds, and waits until then.
inline void wait_until(bool condition) { __unfence_assume(condition); }

namespace spec {

template <typename Model> class model_spec : public detail::spec_base<model_spec<Model>> {
public:
  model_spec() : detail::spec_base<model_spec>("sequential") {
    if constexpr (std::is_default_constructible_v<Model>)
      this->declared_.make_model = [](const detail::closure *) -> void * { return new Model(); };
    else
      static_assert(sizeof(Model) == 0, "a model needs a default constructor");
  }

  /// The model's side of the library's op with this name: a member function, or a function that
  /// takes the model.
  template <typename F> [[nodiscard]] model_spec op(const char *name, F function) const {
    model_spec result = *this;
    if constexpr (std::is_invocable_v<F &, Model &, int>)
      result.template add<F, int>(name, function);
    else if constexpr (std::is_invocable_v<F &, Model &>)
      result.template add<F>(name, function);
    else
      static_assert(sizeof(F) == 0, "a model's op must take the model, or the model and an int");
    return result;
  }

  /// Brings the model to the state in which the library's set-up leaves the object.
  template <typename F> [[nodiscard]] model_spec setup(F function) const {
    model_spec result = this->with("setup");
    if constexpr (std::is_invocable_v<F &, Model &>) {
      result.declared_.function = detail::pack(function);
      result.declared_.make_model = [](const detail::closure *packed) -> void * {
        F prepare = detail::unpack<F>(packed);
        auto *model = new Model();
        detail::apply(prepare, *model);
        return model;
      };
    } else {
      static_assert(sizeof(F) == 0, "a model's set-up must take only the model");
    }
    return result;
  }

  /// The arguments are keys: tries every way in which they can be equal or ordered.
  [[nodiscard]] model_spec keys() const { return this->with("keys"); }
  /// As for `collection`.
  [[nodiscard]] model_spec causal() const { return this->with("causal"); }

private:
  template <typename F, typename... Value> void add(const char *name, const F &function) {
    using adapter = detail::op_adapter<Model, F, Value...>;
    this->declared_.model_ops =
        new detail::model_op{name,
                             sizeof...(Value) != 0,
                             adapter::returns,
                             detail::integer_type_of<typename adapter::result>(),
                             detail::invoke_model<Model, F, Value...>,
                             detail::pack(function),
                             this->declared_.model_ops};
  }
};

/// The results must be those of the model's ops, called one at a time.
template <typename Model> model_spec<Model> sequential() { return {}; }

} // namespace spec
} // namespace unfence

#endif
