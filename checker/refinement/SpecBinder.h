// How a spec registers itself, and claims the ops and options of a library check.
#ifndef UNFENCE_CHECKER_REFINEMENT_SPECBINDER_H
#define UNFENCE_CHECKER_REFINEMENT_SPECBINDER_H

#include "checker/refinement/Spec.h"

namespace unfence {

constexpr unsigned NoOp = ~0U;

struct Signature {
  bool TakesValue;
  std::vector<ResultType> Returns;
};
/// Completes "op 'push' must ...".
[[nodiscard]] std::string describe(const Signature &Shape);

/// Collects what is wrong, so that a spec need not check each step. An op or an option that the
/// spec has not asked for by the end is wrong too.
class SpecBinder {
public:
  SpecBinder(const LibraryInfo &Library, const SequentialRunner &Run)
      : Library(Library), Run(Run), Description(Library.Spec + "()") {}

  /// These return the op's number, or `NoOp`.
  unsigned optionalOp(const std::string &Name, const Signature &Shape);
  unsigned op(const std::string &Name, const Signature &Shape);
  void acceptAllOps();
  [[nodiscard]] bool returns(unsigned Op, ResultType Type) const {
    return Op != NoOp && Library.Ops[Op].Returns == Type;
  }

  /// Options appear in the description in the order of asking.
  bool flag(const std::string &Name);
  std::optional<int64_t> number(const std::string &Name);
  /// Replaces the start of the description, `name()`.
  void rename(const std::string &Text) { Description.replace(0, Library.Spec.size() + 2, Text); }

  void reject(const std::string &Why);
  [[nodiscard]] std::optional<std::string> problem() const;
  [[nodiscard]] const std::string &description() const { return Description; }

  /// The result of one call just after the set-up: `Pending` if it does not return, or if the
  /// library does not fit. Ask for every op and option first.
  [[nodiscard]] Returned probe(unsigned Op, int Argument = 0) const;

  const LibraryInfo &Library;
  const SequentialRunner &Run;

private:
  std::string Description;
  std::vector<std::string> KnownOps, KnownOptions;
  std::optional<std::string> Rejected;
};

using SpecFactory = std::unique_ptr<Spec> (*)(SpecBinder &);

template <typename T> std::unique_ptr<Spec> construct(SpecBinder &Bind) {
  return std::make_unique<T>(Bind);
}

/// A file in `checker/specs/` adds a spec by defining a constant of this type.
struct RegisterSpec {
  RegisterSpec(const char *Name, SpecFactory Make) noexcept;
};

} // namespace unfence

#endif
