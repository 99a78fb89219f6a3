// The standard exception classes, and the functions through which libstdc++'s headers throw them.
#include "runtime/stdlib/Support.h"

#include <functional>
#include <memory>
#include <stdexcept>
#include <typeinfo>

extern "C" char *strdup(const char *) noexcept;

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are class names.
#define DEFINE_SIMPLE_ERROR(Name)                                                                  \
  Name::~Name() noexcept = default;                                                                \
  const char *Name::what() const noexcept { return "std::" #Name; }

#define DEFINE_DERIVED_ERROR(Name, Base)                                                           \
  Name::Name(const char *Message) : Base(Message) {}                                               \
  Name::Name(const string &Message) : Base(Message) {}                                             \
  Name::~Name() noexcept = default;

#define DEFINE_BASE_ERROR(Name)                                                                    \
  Name::Name(const char *Message) : _M_msg(Message, 0) {}                                          \
  Name::Name(const string &Message) : Name(Message.c_str()) {}                                     \
  Name::~Name() noexcept = default;                                                                \
  Name::Name(const Name &) noexcept = default;                                                     \
  Name::Name(Name &&) noexcept = default;                                                          \
  Name &Name::operator=(const Name &) noexcept = default;                                          \
  Name &Name::operator=(Name &&) noexcept = default;                                               \
  const char *Name::what() const noexcept { return _M_msg._M_p; }
// NOLINTEND(bugprone-macro-parentheses)

namespace std {

// The text of a message is shared by all copies and never freed.
__cow_string::__cow_string(const char *Text, size_t) : _M_p(strdup(Text)) {}
__cow_string::__cow_string(const __cow_string &) noexcept = default;
__cow_string::__cow_string(__cow_string &&) noexcept = default;
__cow_string &__cow_string::operator=(const __cow_string &) noexcept = default;
__cow_string &__cow_string::operator=(__cow_string &&) noexcept = default;
__cow_string::~__cow_string() {} // NOLINT(modernize-use-equals-default)

DEFINE_SIMPLE_ERROR(exception)
DEFINE_SIMPLE_ERROR(bad_exception)
DEFINE_SIMPLE_ERROR(bad_alloc)
DEFINE_SIMPLE_ERROR(bad_array_new_length)
DEFINE_SIMPLE_ERROR(bad_cast)
DEFINE_SIMPLE_ERROR(bad_typeid)
DEFINE_SIMPLE_ERROR(bad_function_call)
DEFINE_SIMPLE_ERROR(bad_weak_ptr)
nested_exception::~nested_exception() noexcept = default;

DEFINE_BASE_ERROR(logic_error)
DEFINE_DERIVED_ERROR(domain_error, logic_error)
DEFINE_DERIVED_ERROR(invalid_argument, logic_error)
DEFINE_DERIVED_ERROR(length_error, logic_error)
DEFINE_DERIVED_ERROR(out_of_range, logic_error)
DEFINE_BASE_ERROR(runtime_error)
DEFINE_DERIVED_ERROR(range_error, runtime_error)
DEFINE_DERIVED_ERROR(overflow_error, runtime_error)
DEFINE_DERIVED_ERROR(underflow_error, runtime_error)

void __throw_bad_exception() { throw bad_exception(); }
void __throw_bad_alloc() { throw bad_alloc(); }
void __throw_bad_array_new_length() { throw bad_array_new_length(); }
void __throw_bad_cast() { throw bad_cast(); }
void __throw_bad_typeid() { throw bad_typeid(); }
void __throw_bad_function_call() { throw bad_function_call(); }
void __throw_logic_error(const char *Message) { throw logic_error(Message); }
void __throw_domain_error(const char *Message) { throw domain_error(Message); }
void __throw_invalid_argument(const char *Message) { throw invalid_argument(Message); }
void __throw_length_error(const char *Message) { throw length_error(Message); }
void __throw_out_of_range(const char *Message) { throw out_of_range(Message); }
void __throw_out_of_range_fmt(const char *Format, ...) { throw out_of_range(Format); }
void __throw_runtime_error(const char *Message) { throw runtime_error(Message); }
void __throw_range_error(const char *Message) { throw range_error(Message); }
void __throw_overflow_error(const char *Message) { throw overflow_error(Message); }
void __throw_underflow_error(const char *Message) { throw underflow_error(Message); }

/// No model fails for lack of resources, so this can only follow from misuse.
void __throw_system_error(int) { unfence::support::fail("misuse of a lock: std::system_error"); }

void __glibcxx_assert_fail(const char *, int, const char *, const char *Condition) noexcept {
  unfence::support::fail("assertion failed: ", Condition);
}

} // namespace std

extern "C" {
[[noreturn]] void __cxa_bad_cast() { std::__throw_bad_cast(); }
[[noreturn]] void __cxa_bad_typeid() { std::__throw_bad_typeid(); }
[[noreturn]] void __cxa_throw_bad_array_new_length() { std::__throw_bad_array_new_length(); }
}
