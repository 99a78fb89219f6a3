// Compiles the edited text, and compares its atomic instructions with those that were verified.
#include "utils/unfence/edit/Edit.h"

#include "utils/unfence/findings/Strings.h"

#include <algorithm>
#include <tuple>

namespace unfence {

namespace {

/// Edits move lines and reorder operands, so an instruction is known only by its function.
auto keyOf(const AtomicInstruction &Atomic) {
  return std::tie(Atomic.RealPath, Atomic.Function, Atomic.Op, Atomic.Order, Atomic.FailureOrder);
}

bool isBefore(const AtomicInstruction &A, const AtomicInstruction &B) {
  return keyOf(A) < keyOf(B);
}

/// Sorted, and without the fences that do nothing.
std::vector<AtomicInstruction> normalised(std::vector<AtomicInstruction> Atomics) {
  std::erase_if(Atomics, [](const AtomicInstruction &Atomic) {
    return Atomic.Op == Operation::Fence && Atomic.Order == MemoryOrder::Relaxed;
  });
  std::ranges::sort(Atomics, isBefore);
  return Atomics;
}

std::vector<AtomicInstruction> intendedAtomics(const Build &Checked, const EditPlan &Plan) {
  std::vector<AtomicInstruction> Atomics = Checked.Atomics;
  for (AtomicInstruction &Atomic : Atomics)
    if (const auto New = Atomic.Site ? Plan.Taken.find(*Atomic.Site) : Plan.Taken.end();
        New != Plan.Taken.end()) {
      Atomic.Order = New->second.Order;
      Atomic.FailureOrder = New->second.Failure;
    }
  return normalised(std::move(Atomics));
}

/// Names a line only if no other instruction of `All` could be meant.
std::string describe(const AtomicInstruction &Atomic, const std::vector<AtomicInstruction> &All) {
  const bool IsUnique = std::ranges::equal_range(All, Atomic, isBefore).size() == 1;
  std::string Text(nameOf(Atomic.Op));
  if (Atomic.Order) Text = std::string(nameOf(*Atomic.Order)) + " " + Text;
  return Text + " in '" + Atomic.Function + "' (" +
         (IsUnique ? fileAndLine(Atomic.Where) : Atomic.Where.File) + ")";
}

/// Returns a clause about the edited text if it is not as intended.
std::optional<std::string> findDifference(const std::vector<AtomicInstruction> &Intended,
                                          const std::vector<AtomicInstruction> &Compiled,
                                          bool InsertsFences) {
  std::vector<AtomicInstruction> Missing, Extra;
  std::ranges::set_difference(Intended, Compiled, std::back_inserter(Missing), isBefore);
  if (!Missing.empty()) return "lacks the intended " + describe(Missing.front(), Intended);
  std::ranges::set_difference(Compiled, Intended, std::back_inserter(Extra), isBefore);
  // A fence may be on offer in one build only. It does no harm in another.
  if (InsertsFences)
    std::erase_if(Extra,
                  [](const AtomicInstruction &Atomic) { return Atomic.Op == Operation::Fence; });
  if (!Extra.empty()) return "has an unintended " + describe(Extra.front(), Compiled);
  return std::nullopt;
}

} // namespace

std::optional<UsageError> confirmEdits(const EditPlan &Plan, const CompileRequest &Request,
                                       std::span<const Build> Builds) {
  if (Plan.Files.empty()) return std::nullopt;
  std::map<std::string, std::string> Texts;
  for (const FileChange &File : Plan.Files) Texts[File.Path] = edited(File.Original, File.Edits);

  for (const Build &Checked : Builds) {
    // Any other build is a part of the first.
    if (Checked.Kind != BuildKind::Asserting && !Checked.OwnCode) continue;
    auto Compiled = compileEdited(Request, Checked.Kind, Texts);
    std::optional<std::string> Problem;
    if (const auto *Error = std::get_if<UsageError>(&Compiled))
      Problem = Error->Message;
    else if (const auto Difference = findDifference(
                 intendedAtomics(Checked, Plan),
                 normalised(std::move(std::get<std::vector<AtomicInstruction>>(Compiled))),
                 Request.OfferFences))
      Problem = "the code " + *Difference;
    if (Problem)
      return UsageError{
          std::string(Checked.Kind == BuildKind::Ndebug ? "with NDEBUG and " : "with ") +
          "the edits, " + *Problem +
          "; no file was changed. To leave an operation as it is, write '// unfence: keep' on its "
          "line"};
  }
  return std::nullopt;
}

} // namespace unfence
