// A library check as <unfence/unfence.hpp> hands it to the runtime. Not for direct use.
#ifndef UNFENCE_DETAIL_DECLARATION_HPP
#define UNFENCE_DETAIL_DECLARATION_HPP

namespace unfence::detail {

enum class result_type : unsigned char { nothing, boolean, optional_integer, integer };

struct call_result {
  int value;
  bool has_value;
};

struct op_declaration {
  const char *name;
  const char *thread;
  bool takes_value;
  result_type returns;
  call_result (*invoke)(void *function, void *object, int value);
  void *function;
  op_declaration *next;
};

struct spec_option {
  const char *name;
  long long value;
};

struct spec_declaration {
  static constexpr unsigned max_options = 8;

  const char *name = "";
  spec_option options[max_options] = {};
  unsigned count = 0;
};

struct declaration {
  void *object = nullptr;
  op_declaration *ops = nullptr;
  spec_declaration spec;
  bool has_setup = false;
};

} // namespace unfence::detail

/// Runs the client being explored against the object.
extern "C" [[noreturn]] void __unfence_run_client(const unfence::detail::declaration *declared);

#endif
