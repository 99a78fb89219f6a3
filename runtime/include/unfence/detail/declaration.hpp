// A library check as <unfence/unfence.hpp> hands it to the runtime. Not for direct use.
#ifndef UNFENCE_DETAIL_DECLARATION_HPP
#define UNFENCE_DETAIL_DECLARATION_HPP

namespace unfence::detail {

enum class result_type : unsigned char { nothing, boolean, optional_integer, integer };

/// The type of an integer result. One narrower than an int counts as an int.
struct integer_type {
  bool is_wide, is_unsigned;
};

struct call_result {
  /// An unsigned integer of 64 bits is here bit for bit.
  long long value;
  bool has_value;
};

struct op_declaration {
  const char *name;
  const char *thread;
  bool takes_value;
  result_type returns;
  integer_type integer;
  call_result (*invoke)(void *function, void *object, int value);
  void *function;
  op_declaration *next;
};

struct spec_option {
  const char *name;
  long long value;
};

/// A copy of a function object, which stays valid when the program's memory is rewound.
struct closure {
  alignas(8) unsigned char bytes[16];
};

/// One bit for each call of a client.
using call_set = unsigned short;
inline constexpr unsigned max_calls = 16;

/// Small enough to be returned in registers: a model may not write to its caller's stack.
struct model_result {
  long long value;
  bool has_value;
  call_set sources;
};

struct model_op {
  const char *name;
  bool takes_value;
  result_type returns;
  integer_type integer;
  model_result (*invoke)(const closure *function, void *model, int value, call_set self);
  closure function;
  const model_op *next;
};

/// What a predicate is shown.
struct history {
  struct entry {
    unsigned op, thread;
    int argument;
    call_result result;
    bool fits_int;
    call_set precedes;
  };
  entry calls[max_calls];
  unsigned size;
  const char *const *op_names;
  unsigned op_count;
};

struct judgement {
  bool holds;
  call_set asked[max_calls], hand_overs[max_calls];
};

struct spec_declaration {
  static constexpr unsigned max_options = 12;

  /// Without `.refines`, the name stays as it is here.
  const char *name = "unnamed";
  spec_option options[max_options] = {};
  unsigned count = 0;

  /// The argument of `make_model` or `judge`.
  closure function = {};
  void *(*make_model)(const closure *setup) = nullptr;
  const model_op *model_ops = nullptr;
  const judgement *(*judge)(const closure *predicate, const history *shown) = nullptr;
};

struct declaration {
  void *object = nullptr;
  op_declaration *ops = nullptr;
  spec_declaration spec;
  bool has_setup = false;
  /// What the critical sections of a lock's clients access.
  const int *guarded = nullptr;
};

} // namespace unfence::detail

/// Runs the client being explored against the object.
extern "C" [[noreturn]] void __unfence_run_client(const unfence::detail::declaration *declared);

#endif
