// The ways in which a spec fills in the arguments of a client.
#ifndef UNFENCE_CHECKER_SPECS_ARGUMENTS_H
#define UNFENCE_CHECKER_SPECS_ARGUMENTS_H

#include "checker/refinement/SpecBinder.h"

namespace unfence {

using ClientVisitor = std::function<bool(const Client &)>;

class Arguments {
public:
  enum class Kind : uint8_t {
    Carried,   ///< Distinct values from 1, which the library only passes on.
    Inspected, ///< The same values, but it may compute with them.
    Keys,      ///< Every partition into equal keys, and every order of the classes.
  };
  Arguments(const SpecBinder &Bind, Kind How) : Ops(Bind.Library.Ops), How(How) {}

  /// For a spec whose library only passes its arguments on.
  static Arguments carried(const SpecBinder &Bind, std::vector<std::string> &Assumptions);
  /// For a spec that cannot know what the library does with its arguments: `.keys()` or not.
  static Arguments chosenByUser(SpecBinder &Bind, std::vector<std::string> &Assumptions);

  /// As `Spec::forEachInstance`.
  bool forEach(const Client &Shape, const ClientVisitor &Visit) const;

  [[nodiscard]] bool areKeys() const { return How == Kind::Keys; }
  /// For a window: distinct values go on from those of the earlier calls, and keys are the few
  /// that the long run used just then.
  void continueAfter(const WindowHistory &Earlier);

  /// What the set-up put in. Distinct values avoid these. Keys, for which these must ascend, are
  /// also equal to them, and in each gap between them.
  std::vector<int64_t> Present;

private:
  bool chooseKey(Client &Calls, size_t Next, const ClientVisitor &Visit) const;
  [[nodiscard]] unsigned countSkipped(std::span<const PlannedCall> Calls) const;

  std::vector<OpInfo> Ops;
  Kind How;
  int LastUsed = 0;
  /// If there are any, the only keys to try.
  std::vector<int> Choices;
};

} // namespace unfence

#endif
