// Keeps the results of several files from weakening a header further than each of them allows.
#ifndef UNFENCE_PASSES_PLUGIN_SHAREDFIXES_H
#define UNFENCE_PASSES_PLUGIN_SHAREDFIXES_H

#include "passes/records/SavedResult.h"

#include "llvm/ADT/ArrayRef.h"

namespace unfence {

/// Returns a result among `All` whose checks read the file of `Change`, and are not known to pass
/// with it. Null if there is none. `Change` is one of `Result`'s.
const SavedResult *findObjector(const SavedChange &Change, const SavedResult &Result,
                                llvm::ArrayRef<const SavedResult *> All);

/// What one compilation has to say about the fixes.
struct FixExport {
  std::string Source;
  /// Tells apart the compilations of one source.
  std::string Flags;
  /// Each result, with the files whose changes were shown.
  std::vector<std::pair<const SavedResult *, std::set<std::string>>> Results;
};

struct ExportOutcome {
  /// The real path of the folder whose exports agree.
  std::string Folder;
  /// Each place whose fix this or an earlier export has lost, with the reason as a clause.
  std::vector<std::pair<SourceLocation, std::string>> Withheld;
  /// Whether this export changes a file other than its source.
  bool EditsHeaders = false;
};

/// Writes the fixes as YAML to `Path`, a file or a folder. All exports to one folder have only the
/// changes that no result of any of them objects to, so this may rewrite those of other sources.
llvm::Expected<ExportOutcome> exportFixes(const FixExport &Export, std::string Path);

} // namespace unfence

#endif
