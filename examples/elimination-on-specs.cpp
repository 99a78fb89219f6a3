// An elimination stack built from the specs of its parts: a stack whose calls may fail, and an
// array of exchangers (Raad, Doko, Rožić, Lahav and Vafeiadis, POPL 2019).
#include <unfence/object.hpp>
#include <unfence/unfence.hpp>

#include <climits>
#include <optional>

/// Carries positive values.
class Stack {
  static constexpr int wants_one = INT_MAX;
  unfence::object::collection stack_{unfence::spec::stack().may_fail()};
  unfence::object::exchanger exchangers_[2];

  /// Offers a value at each exchanger until a partner takes it.
  std::optional<int> meet(int value) {
    for (unfence::object::exchanger &exchanger : exchangers_)
      if (const std::optional<int> got = exchanger.exchange(value)) return got;
    return std::nullopt;
  }

public:
  bool try_push(int value) { return stack_.push(value) || meet(value) == wants_one; }

  std::optional<int> try_pop() {
    if (const std::optional<int> value = stack_.pop()) return value;
    const std::optional<int> got = meet(wants_one);
    return got == wants_one ? std::nullopt : got;
  }
};

UNFENCE_CHECK(elimination) {
  return unfence::library<Stack>()
      .op("push", [](Stack &s, int v) { return s.try_push(v); })
      .op("pop", [](Stack &s) { return s.try_pop(); })
      .refines(unfence::spec::stack().weak().may_fail());
}
