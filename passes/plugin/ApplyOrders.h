// Gives the atomic instructions of a module the orders of a saved result.
#ifndef UNFENCE_PASSES_PLUGIN_APPLYORDERS_H
#define UNFENCE_PASSES_PLUGIN_APPLYORDERS_H

#include "passes/records/SavedResult.h"

namespace llvm {
class Module;
} // namespace llvm

namespace unfence {

struct ApplyOutcome {
  /// Why no order was changed, as a clause. Empty if the result was applied or is about other code.
  std::string Refusal;
  /// Whether other modules may have taken a weakening that needs what this one refused.
  bool EndangersOthers = false;
  unsigned NumApplied = 0;
  /// The weakenings that some instruction did not get, each with a clause that says why.
  std::vector<std::pair<const SavedChange *, std::string>> Withheld;
};

/// The module must hold the Clang plugin's record and line tables, and no pass may have run on it.
/// Removes the record and the markers of fences in any case.
ApplyOutcome applySavedResult(llvm::Module &M, const SavedResult &Result);

} // namespace unfence

#endif
