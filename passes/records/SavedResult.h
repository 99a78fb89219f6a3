// Reads what `--save` wrote, and says whether it still describes the code.
#ifndef UNFENCE_PASSES_RECORDS_SAVEDRESULT_H
#define UNFENCE_PASSES_RECORDS_SAVEDRESULT_H

#include "passes/records/OrderChange.h"
#include "passes/records/ProgramInfo.h"

#include "llvm/Support/Error.h"

namespace unfence {

constexpr int SavedFormat = 1;

struct SavedCheck {
  std::string Name, Verdict;
  /// The model, the spec and the bound.
  std::string Scope;
  /// The violation, or why there is no verdict.
  std::string Message;
  SourceLocation Where;
};

/// A suggestion as a saved result holds it.
struct SavedChange : OrderChange {
  SourceLocation Where;
  Operation Op = Operation::Load;
  std::string Message, Gains;
  bool InSystemHeader = false, Offered = false;
  /// For a site in a template, the instances that a check ran.
  std::optional<std::vector<std::string>> Instances;
  std::vector<TextEdit> Edits;

  [[nodiscard]] bool isEditable() const { return !InSystemHeader && !Edits.empty(); }
};

/// Every path in it is a real path.
struct SavedResult {
  /// The document that it was read from.
  std::string Text;
  std::string Verdict, Reason;
  std::vector<SavedCheck> Checks;
  /// Empty unless everything was verified.
  std::vector<SavedChange> Changes;
  /// The unchecked code that keeps orders as they are, each with a sentence that says so.
  std::vector<std::pair<SourceLocation, std::string>> Withheld;
  /// Empty if the search withheld what the code at these places could rely on.
  std::vector<SourceLocation> Unexercised;
  std::map<std::string, uint64_t> FileHashes;
  PreprocessorHashes Preprocessed;

  /// Whether a part of the changes is not known to be correct.
  bool onlyTogether() const;
  /// Whether a part of the changes may be worse than none.
  bool trades() const;
};

/// What a compiler read for one translation unit, by real path.
struct UnitSources {
  std::map<std::string, uint64_t> FileHashes;
  PreprocessorHashes Preprocessed;
};

/// Depends on the document's values, not on its layout, nor on its own `checksum`.
std::string checksumOfSaved(std::string_view Text);

/// An error is a clause that says why the text is refused.
llvm::Expected<SavedResult> parseSavedResult(std::string_view Text);
llvm::Expected<SavedResult> readSavedResult(const std::string &Path);

bool hasHashOnDisk(const std::string &Path, uint64_t Hash);

/// Whether the unit reads a file with a change, or another file of the same name.
bool concerns(const SavedResult &Result, const UnitSources &Unit);

// Each of these returns a clause that names a difference from what was checked, or nothing.
/// Among the bytes of the project's files and of those with sites, whether or not the unit reads
/// them.
std::optional<std::string> findEdit(const SavedResult &Result, const UnitSources &Unit);
/// In what the preprocessor made of the files that the unit reads.
std::optional<std::string> findPreprocessorDifference(const SavedResult &Result,
                                                      const UnitSources &Unit);

} // namespace unfence

#endif
