// Finds a spec by its name, and binds it.
#include "checker/refinement/Spec.h"

#include "checker/base/Grouped.h"
#include "checker/refinement/SpecBinder.h"

namespace unfence {

static std::map<std::string, SpecFactory> &factories() {
  static std::map<std::string, SpecFactory> ByName;
  return ByName;
}

RegisterSpec::RegisterSpec(const char *Name, SpecFactory Make) noexcept {
  factories().emplace(Name, Make);
}

std::string lostItemMessage(unsigned NumFailures) {
  return "an item is lost: once the other calls are over, " + grouped(NumFailures) +
         " calls in a row fail to remove it";
}

OpRole Spec::roleOf(unsigned /*Op*/, const OpInfo &Info) const {
  using enum OpRole::Effect;
  const bool Gives = Info.Returns == ResultType::Int || Info.Returns == ResultType::OptionalInt;
  return {Info.TakesValue ? Adds
          : Gives         ? Removes
                          : None,
          Info.Returns == ResultType::Void || Info.Returns == ResultType::Int};
}

SpecOrError makeSpec(const LibraryInfo &Library, const SequentialRunner &Run) {
  const auto Entry = factories().find(Library.Spec);
  if (Entry == factories().end()) return UsageError{"there is no spec '" + Library.Spec + "'"};
  if (Library.Ops.empty()) return UsageError{"it has no op; add one with .op(name, function)"};
  SpecBinder Bind(Library, Run);
  std::unique_ptr<Spec> Made = Entry->second(Bind);
  if (const std::optional<std::string> Problem = Bind.problem()) return UsageError{*Problem};
  Made->Description = Bind.description();
  return Made;
}

} // namespace unfence
